"""Keeping only a signal's phase, after taking out what would dominate that: DC and tones.

A detector that sees only phases needs no gain control, and an impulse counts as one sample. Far
below the noise that costs 1 dB, so there short blocks are levelled instead.
"""

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from ..simd.complex_lanes import COMPLEX_LANES, inner_product
from ..simd.lowering import LANES
from ..simd.primitives import square_root, swap
from ..simd.rows import rows_of
from .arrays import Samples
from .moments import moments
from .tones import cancel_tones

Floats = NDArray[np.float32]

# The signal has two samples a symbol, and is cleaned in blocks of this many samples.
BLOCK_SAMPLES = 128
# A block's mean is taken for DC if it has this share of the power, which is four times a signal's
# own. Subtracting a strong burst's own mean would bury a faint preamble in the same block.
_MIN_DC_SHARE = 8 / BLOCK_SAMPLES
# Signal and noise are uncorrelated from one symbol to the next, and a tone is not. A block is
# searched for tones if its correlation passes this at some lag, which noise seldom does.
_SUSPECT_CORRELATION = 0.35
_LAGS = (2, 4, 6)
# A tone as strong as the signal stands out of a block's spectrum about 50 times.
_TONE_THRESHOLD = 12
# In the spectrum of a long row, noise passes this about once in 10^6 rows.
_LONG_ROW_TONE_THRESHOLD = 24


def limit(samples: Samples) -> None:
    """Clean whole blocks of a matched filter's output, and give each sample magnitude 1 or 0."""
    blocks = samples.reshape(-1, BLOCK_SAMPLES)
    _remove_means(blocks)
    is_suspect = np.zeros(len(blocks), bool)
    _mark_correlated(blocks.view(np.float32), is_suspect)
    if is_suspect.any():
        suspects = blocks[is_suspect]
        cancel_tones(suspects, bandwidth=0.5, threshold=_TONE_THRESHOLD)
        blocks[is_suspect] = suspects
    _normalise(samples.view(np.float32))


def level(rows: Samples) -> None:
    """Cancel the tones in each long row of whole blocks, and give each block a power of 1 or 0."""
    cancel_tones(rows, bandwidth=0.5, threshold=_LONG_ROW_TONE_THRESHOLD)
    _level_blocks(rows.reshape(-1, BLOCK_SAMPLES))


@kernel
def _level_blocks(blocks: Samples) -> None:
    for row in range(len(blocks)):
        block = blocks[row]
        factor = np.float32((moments(block)[1] + 1e-36) ** -0.5)
        for i in range(len(block)):
            block[i] *= factor


@kernel
def _remove_means(blocks: Samples) -> None:
    for row in range(len(blocks)):
        block = blocks[row]
        mean, power = moments(block)
        if mean.real**2 + mean.imag**2 > _MIN_DC_SHARE * power:
            dc = np.complex64(mean)
            for i in range(len(block)):
                block[i] -= dc


@kernel
def _mark_correlated(blocks: Floats, is_suspect: NDArray[np.bool_]) -> None:
    """Mark the rows, of I and Q in turn, that resemble themselves a few symbols later."""
    count = blocks.shape[1] // 2 - COMPLEX_LANES  # The last vector is left for the lags.
    for row in range(len(blocks)):
        block = rows_of(blocks[row])
        energy = inner_product(block, 0, block, 0, count).real
        for lag in _LAGS:
            correlation = inner_product(block, 0, block, lag, count)
            squared = correlation.real**2 + correlation.imag**2
            is_suspect[row] |= squared > (_SUSPECT_CORRELATION * energy) ** 2


@kernel
def _normalise(components: Floats) -> None:
    """Scale each pair of I and Q to magnitude 1, unless it is 0."""
    samples = rows_of(components)
    for vector in range(len(components) // LANES):
        squares = samples[vector] * samples[vector]
        samples[vector] = samples[vector] / (square_root(squares + swap(squares, 1)) + 1e-18)
