"""Gaussian noise at several times the speed of NumPy's, which takes longer than decoding does.

This is Box and Muller's method on words from NumPy's generators, with series that vectorise and
give the same digits on every CPU. Samples are within 2e-4 of exact, and reach 7.5 deviations.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined, kernel


def _series(*terms: float) -> tuple[np.float32, ...]:
    return tuple(map(np.float32, reversed(terms)))


# Each is in the square of its argument.
_SINE = _series(*((-1) ** i / math.factorial(2 * i + 1) for i in range(5)))
_COSINE = _series(*((-1) ** i / math.factorial(2 * i) for i in range(5)))
_ARTANH = _series(*(1 / (2 * i + 1) for i in range(5)))
_ROOT_HALF = 0x3F3504F3  # The bits of a float32.


class GaussianNoise:
    """A stream of independent samples. It depends on the seed, and not on how it is drawn."""

    def __init__(self, seed: int) -> None:
        self._words = np.random.SFC64(seed)
        self._spare: NDArray[np.float32] = np.empty(0, np.float32)

    def added_to(self, signal: NDArray[np.float32], variance: float) -> NDArray[np.float32]:
        """`signal` plus the next samples of the stream."""
        words = self._words.random_raw((signal.size - len(self._spare) + 1) // 2)
        noise = normal_pairs(words[None])[0]
        if len(self._spare):
            noise = np.concatenate([self._spare, noise])
        noise, self._spare = noise[: signal.size].reshape(signal.shape), noise[signal.size :].copy()
        with np.errstate(over="ignore", invalid="ignore"):  # These become erasures.
            noise *= np.float32(variance**0.5)
            return np.add(noise, signal, out=noise)


def normal_pairs(words: NDArray[np.uint64], first: int = 0) -> NDArray[np.float32]:
    """Two standard normal samples for each random word, from column `first` of each row on."""
    samples = np.empty((len(words), 2 * (words.shape[1] - first)), np.float32)
    _box_muller(words.view(np.int64), first, samples)
    return samples


@inlined
def _summed(series: tuple[np.float32, ...], x: np.float32) -> np.float32:
    a, b, c, d, e = series
    square = x * x
    return (((a * square + b) * square + c) * square + d) * square + e


@inlined
def _radius(count: np.float32) -> np.float32:
    """The root of -2 ln(count / 2^40)."""
    pattern = np.float32(count).view(np.int32)
    exponent = np.int32(pattern - _ROOT_HALF) >> 23
    near_one = np.int32(pattern - (exponent << 23)).view(np.float32)
    ratio = (near_one - np.float32(1)) / (near_one + np.float32(1))
    octaves = np.float32(np.int32(40 - exponent)) * np.float32(2 * math.log(2))
    return np.sqrt(octaves - np.float32(4) * ratio * _summed(_ARTANH, ratio))


@kernel
def _box_muller(words: NDArray[np.int64], first: int, samples: NDArray[np.float32]) -> None:
    for row in range(len(words)):
        given, pairs = words[row, first:], samples[row]
        for i in range(len(given)):
            # The radius takes 31 + 9 bits, and the angle 23.
            high, low = np.int32(given[i] >> 32 & 0x7FFFFFFF), np.int32(given[i])
            fine = np.float32(np.int32(low & 511)) + np.float32(0.5)
            radius = _radius(np.float32(high) * np.float32(512) + fine)
            half = np.float32(np.int32(low >> 9)) * np.float32(math.pi / 2**23)
            sine, cosine = half * _summed(_SINE, half), _summed(_COSINE, half)
            pairs[2 * i] = radius * (cosine * cosine - sine * sine)
            pairs[2 * i + 1] = radius * (sine + sine) * cosine
