"""Blanking impulses in a stream, before a narrow filter spreads them beyond recognition.

`impulses.py` has a whole burst to judge by. Here a sample is judged by a few on either side, so
that the stream is hardly delayed, and the sudden start of a burst is not taken for an impulse.
"""

import numpy as np

from .._support.jit import inlined, kernel
from ..simd.lowering import LANES
from ..simd.primitives import mask_bits, maximum, minimum, splat, swap
from ..simd.rows import rows_of, window
from .arrays import Samples

# This many samples to either side may be part of the same impulse.
_GUARD = 2
# An impulse has this many times the mean power of so many samples beyond those, on both sides.
_RATIO = 30
_WINDOW = 12
# How many samples must lie on either side of one that is judged.
REACH = _GUARD + _WINDOW
_SAMPLES_PER_VECTOR = LANES // 2


@kernel
def blank_isolated_impulses(samples: Samples) -> None:
    """Replace, in place, each impulse that is at least `REACH` samples from both ends."""
    end = len(samples) - REACH
    for first in range(REACH, end, _SAMPLES_PER_VECTOR):
        last = min(first + _SAMPLES_PER_VECTOR, end)
        if last - first == _SAMPLES_PER_VECTOR and not _may_hold_impulse(samples, first):
            continue
        for i in range(first, last):
            before = _energy(samples[i - REACH : i - _GUARD])
            after = _energy_without_largest(samples[i + _GUARD + 1 : i + REACH + 1])
            threshold = max(before, after) * (_RATIO / _WINDOW)
            if _energy(samples[i : i + 1]) > threshold:
                goes_on = _energy(samples[i + 1 : i + 2]) > threshold
                samples[i] = samples[i - 1] if goes_on else (samples[i - 1] + samples[i + 1]) * 0.5


@inlined
def _may_hold_impulse(samples: Samples, first: int) -> bool:
    """A quick test of one vector of samples, against those after each. It misses no impulse."""
    components = rows_of(samples.view(np.float32))
    after = splat(0.0)
    largest = splat(0.0)
    for lag in range(_GUARD + 1, REACH + 1):
        later = window(components, 2 * (first + lag))
        after = after + minimum(later * later, largest)
        largest = maximum(later * later, largest)
    own = window(components, 2 * first)
    margins = after * (0.9 * _RATIO / _WINDOW) - own * own
    return bool(mask_bits(margins + swap(margins, 1)))  # A bit for each negative lane.


@inlined
def _energy(samples: Samples) -> float:
    energy = 0.0
    for sample in samples:
        energy += sample.real * sample.real + sample.imag * sample.imag
    return energy


@inlined
def _energy_without_largest(samples: Samples) -> float:
    """The largest sample may be the next impulse, which must not hide this one."""
    energy = 0.0
    largest = 0.0
    for sample in samples:
        power = sample.real * sample.real + sample.imag * sample.imag
        energy += min(power, largest)
        largest = max(power, largest)
    return energy
