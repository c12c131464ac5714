"""Shifting a stream in frequency, piece by piece."""

import cmath
import math

import numpy as np

from .._support.jit import inlined, kernel
from ..simd.complex_lanes import complex_product
from ..simd.lowering import LANES
from ..simd.primitives import interleave, splat
from ..simd.rows import rows_of
from .arrays import Samples

# A phase is a 64-bit integer, which wraps around at a whole cycle and so never loses precision.
_CYCLE = 1 << 64
_RADIANS_PER_COUNT = 2 * math.pi / _CYCLE
_RAMP_LENGTH = 256


class Oscillator:
    """A numerically controlled oscillator, whose phase depends only on a sample's number.

    Args:
        frequency: In cycles a sample.
    """

    def __init__(self, frequency: float) -> None:
        self._ramp = np.exp(2j * np.pi * frequency * np.arange(_RAMP_LENGTH)).astype(np.complex64)
        self._ramp_step = np.uint64(round(frequency * _RAMP_LENGTH * _CYCLE) % _CYCLE)

    def mix(self, samples: Samples, first: int = 0) -> None:
        """Multiply samples by the oscillator, in place. They begin with number `first`."""
        _mix(samples, first, self._ramp, self._ramp_step)


@kernel
def _mix(samples: Samples, first: int, ramp: Samples, ramp_step: np.uint64) -> None:
    """One short ramp, times one phasor for each run of that length, needs few sines."""
    done = 0
    while done < len(samples):
        run, place = divmod(first + done, _RAMP_LENGTH)
        phasor = np.complex64(cmath.exp(1j * _RADIANS_PER_COUNT * (np.uint64(run) * ramp_step)))
        phasors = ramp[place:]
        piece = samples[done : done + len(phasors)]
        _multiply(piece, phasors, phasor)
        done += len(piece)


@inlined
def _multiply(samples: Samples, phasors: Samples, factor: complex) -> None:
    """Multiply each sample by its phasor and by `factor`. Vectors round as single samples do."""
    sample_rows = rows_of(samples.view(np.float32))
    phasor_rows = rows_of(phasors.view(np.float32))
    factors = interleave(splat(factor.real), splat(factor.imag), 0)
    vector_count = 2 * len(samples) // LANES
    for i in range(vector_count):
        sample_rows[i] = complex_product(sample_rows[i], complex_product(phasor_rows[i], factors))
    for i in range(vector_count * LANES // 2, len(samples)):
        samples[i] *= phasors[i] * factor
