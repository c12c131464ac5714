"""Gaussian noise, at twice the speed of NumPy's, which takes as long as decoding does.

A sample is the normal quantile of one 64-bit word from NumPy's generator. Quantiles are
interpolated in a table with the same number of cells for every halving of the tail probability,
so they are within 3e-5 of exact out to 9 standard deviations.
"""

import functools
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel

# A float32's exponent and the top 6 bits of its fraction name a cell. The other 17 say where in it.
_CELLS_PER_OCTAVE = 64
_PLACE_BITS = 17


class GaussianNoise:
    """A stream of independent samples. It depends on the seed, and not on how it is drawn."""

    def __init__(self, seed: int) -> None:
        self._words = np.random.SFC64(seed)

    def added_to(self, signal: NDArray[np.float32], variance: float) -> NDArray[np.float32]:
        """`signal` plus the next samples of the stream."""
        noisy = np.array(signal, np.float32, order="C")
        _add(noisy.reshape(-1), self._words.random_raw(signal.size), _quantiles(), variance**0.5)
        return noisy


@functools.cache
def _quantiles() -> NDArray[np.float32]:
    """For the floats from 1 to 2^63 that begin a cell: the quantile of that float over 2^64."""
    octaves, cells = np.divmod(np.arange(63 * _CELLS_PER_OCTAVE + 2), _CELLS_PER_OCTAVE)
    tails = np.ldexp(1 + cells / _CELLS_PER_OCTAVE, octaves - 64)
    return np.array([NormalDist().inv_cdf(tail) for tail in tails.tolist()], np.float32)


@kernel
def _add(
    samples: NDArray[np.float32],
    words: NDArray[np.uint64],
    quantiles: NDArray[np.float32],
    deviation: float,
) -> None:
    for i in range(len(samples)):
        # The lowest bit is the sign, and the others the tail probability.
        sign = np.int64(words[i] & np.uint64(1)) * 2 - 1
        tail = np.float32(np.int64(words[i] >> np.uint64(1)) | 1)
        pattern = np.int64(tail.view(np.int32)) - (127 << 23)
        cell, place = (
            pattern >> _PLACE_BITS,
            (pattern & (1 << _PLACE_BITS) - 1) / (1 << _PLACE_BITS),
        )
        quantile = quantiles[cell] + place * (quantiles[cell + 1] - quantiles[cell])
        samples[i] += sign * deviation * quantile
