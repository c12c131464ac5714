"""Differential correlation: finding a known sequence whatever the carrier's offset.

A frequency offset adds the same angle to every phase step from one symbol to the next. So the
magnitude of the steps' correlation with the expected ones does not depend on it.
"""

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from ..simd.lowering import LANES
from ..simd.primitives import splat
from ..simd.rows import peek, rows_of, window
from .arrays import Samples

Floats = NDArray[np.float32]

_SAMPLES_PER_SYMBOL = 2


class DifferentialCorrelator:
    """Scores a signal of two samples a symbol against a sequence that moves in quarter turns.

    Args:
        phase_steps: From each symbol of the sequence to the next, +1 for a quarter turn one way
            and -1 for the other.
    """

    def __init__(self, phase_steps: NDArray[np.int64]) -> None:
        self._weights = phase_steps.astype(np.float32) / len(phase_steps)

    def scores(self, samples: Samples) -> Floats:
        """The squared correlation, from 0 to 1, with a sequence that starts at each sample.

        The samples have magnitude 1. There is a score wherever the whole sequence fits in them.
        """
        count = len(samples) - _SAMPLES_PER_SYMBOL * len(self._weights)
        planes = np.zeros((2, len(samples) + 3 * LANES), np.float32)  # With room for whole vectors.
        planes[0, : len(samples)] = samples.real
        planes[1, : len(samples)] = samples.imag
        scores = np.empty(count + LANES, np.float32)
        _take_phase_steps(planes)
        _correlate(planes, self._weights, scores)
        return scores[:count]


@kernel
def _take_phase_steps(planes: Floats) -> None:
    """Replace each sample by its conjugate times the sample one symbol later."""
    i, q = rows_of(planes[0]), rows_of(planes[1])
    for vector in range((planes.shape[1] - _SAMPLES_PER_SYMBOL) // LANES):
        later = vector * LANES + _SAMPLES_PER_SYMBOL
        this_i, this_q = i[vector], q[vector]
        next_i, next_q = window(i, later), window(q, later)
        i[vector] = next_i * this_i + next_q * this_q
        q[vector] = next_q * this_i - next_i * this_q


@kernel
def _correlate(planes: Floats, weights: Floats, scores: Floats) -> None:
    """Write the squared magnitude of the correlation with `weights`, which are a symbol apart."""
    i, q = rows_of(planes[0]), rows_of(planes[1])
    for vector in range(len(scores) // LANES):
        sum_i = sum_q = splat(0.0)
        for step in range(len(weights)):
            index = vector * LANES + _SAMPLES_PER_SYMBOL * step
            weight = peek(rows_of(weights), step)
            sum_i = sum_i + window(i, index) * weight
            sum_q = sum_q + window(q, index) * weight
        rows_of(scores)[vector] = sum_i * sum_i + sum_q * sum_q
