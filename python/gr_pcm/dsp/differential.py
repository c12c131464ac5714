"""Differential correlation: finding a known sequence whatever the carrier's offset.

A frequency offset adds the same angle to every phase step from one symbol to the next. So the
magnitude of the steps' correlation with the expected ones does not depend on it.
"""

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined, kernel
from ..simd.complex_lanes import COMPLEX_LANES, complex_product, conjugate
from ..simd.lowering import LANES
from ..simd.primitives import Vector, int_to_float32, round_to_int16, splat, swap
from ..simd.rows import peek, rows_of, window
from .arrays import Samples

Floats = NDArray[np.float32]
Integers = NDArray[np.int16]

_SAMPLES_PER_SYMBOL = 2


class DifferentialCorrelator:
    """Scores a signal of two samples a symbol against a sequence that moves in quarter turns.

    Args:
        phase_steps: From each symbol of the sequence to the next, +1 for a quarter turn one way
            and -1 for the other.
    """

    def __init__(self, phase_steps: NDArray[np.int64]) -> None:
        self._weights = phase_steps.astype(np.int16)
        # The sums are made in 16 bits, which is twice as fast, and this scale fills those.
        self._scale = np.iinfo(np.int16).max // len(phase_steps) - 1

    def scores(self, samples: Samples) -> Floats:
        """The squared correlation, from 0 to 1, with a sequence that starts at each sample.

        The samples have magnitude 1. There is a score wherever the whole sequence fits in them.
        """
        count = len(samples) - _SAMPLES_PER_SYMBOL * len(self._weights)
        # The arrays have I and Q in turn, and room for whole vectors.
        padded = np.concatenate([samples, np.zeros(4 * COMPLEX_LANES, np.complex64)])
        steps = np.zeros(2 * len(padded), np.int16)
        _take_phase_steps(padded.view(np.float32), np.float32(self._scale), steps)
        scores = np.empty(2 * (count + 2 * COMPLEX_LANES), np.float32)
        _correlate(steps, self._weights, np.float32(1 / self._scale / len(self._weights)), scores)
        return scores[: 2 * count : 2]


@kernel
def _take_phase_steps(components: Floats, scale: np.float32, steps: Integers) -> None:
    """Write each sample's conjugate times the sample one symbol later, times `scale`."""
    samples = rows_of(components)
    for vector in range(len(components) // LANES - 1):
        later = window(samples, vector * LANES + 2 * _SAMPLES_PER_SYMBOL)
        step = complex_product(conjugate(samples[vector]), later)
        rows_of(steps)[vector] = round_to_int16(step * scale)


@kernel
def _correlate(steps: Integers, weights: Integers, scale: np.float32, scores: Floats) -> None:
    """Write each squared magnitude of the correlation with `weights` twice, for I and for Q."""
    for vector in range(0, len(scores) // LANES - 1, 2):
        # Two sums at a time keep the CPU's adders busy.
        first = second = splat(0)
        for step in range(len(weights)):
            weight = peek(rows_of(weights), step)
            start = vector * LANES + 2 * _SAMPLES_PER_SYMBOL * step
            first = first + window(rows_of(steps), start) * weight
            second = second + window(rows_of(steps), start + LANES) * weight
        rows_of(scores)[vector] = _squared_magnitudes(int_to_float32(first) * scale)
        rows_of(scores)[vector + 1] = _squared_magnitudes(int_to_float32(second) * scale)


@inlined
def _squared_magnitudes(numbers: Vector) -> Vector:
    squares = numbers * numbers
    return squares + swap(squares, 1)
