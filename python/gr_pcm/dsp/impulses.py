"""Blanking impulses, such as those of sparks and switches."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .arrays import Samples

# An impulse has this many times the power around it. Gaussian noise has that once in 10^8 samples.
_IMPULSE_RATIO = 20
# A radio's filters spread an impulse, so samples this near to one are blanked at a lower ratio.
_RINGING_SAMPLES = 3
_RINGING_RATIO = 4
# The power around a sample is the median over this many blocks, which one impulse cannot sway.
_MEDIAN_BLOCKS = 5


def blank_impulses(samples: Samples, block_length: int) -> None:
    """Replace each impulse, in place, by a straight line between the samples on either side.

    Args:
        samples: At least one block of them.
        block_length: The signal's power may change much within no fewer samples than this.
    """
    block_count = len(samples) // block_length
    blocks = samples[: block_count * block_length].reshape(block_count, block_length)
    powers = blocks.real**2 + blocks.imag**2
    block_powers = np.pad(powers.mean(axis=1), _MEDIAN_BLOCKS // 2, "reflect")
    levels = np.median(sliding_window_view(block_powers, _MEDIAN_BLOCKS), axis=1)[:, None]

    impulses = np.flatnonzero(powers > _IMPULSE_RATIO * levels)
    if len(impulses) == 0:
        return
    nearby = impulses[:, None] + np.arange(-_RINGING_SAMPLES, _RINGING_SAMPLES + 1)
    blanked = np.intersect1d(nearby, np.flatnonzero(powers > _RINGING_RATIO * levels))
    neighbours = np.setdiff1d([blanked - 1, blanked + 1], blanked)
    neighbours = neighbours[(neighbours >= 0) & (neighbours < len(samples))]
    samples[blanked] = np.interp(blanked, neighbours, samples[neighbours])
