"""Gaussian noise at several times the speed of NumPy's, which takes longer than decoding does.

This is Box and Muller's method on words from NumPy's generators, with series that vectorise and
give the same digits on every CPU. Samples are within 1e-3 of exact, and reach 7.5 deviations.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined, kernel
from ..simd.lowering import LANES
from ..simd.primitives import Vector, floated, maximum, reinterpreted, square_root
from ..simd.rows import rows_of

# Series in the square of the argument.
_SINE = tuple((-1) ** i / math.factorial(2 * i + 1) for i in range(5))
_COSINE = tuple((-1) ** i / math.factorial(2 * i) for i in range(5))
_ARTANH = tuple(1 / (2 * i + 1) for i in range(5))


class GaussianNoise:
    """A stream of independent samples. It depends on the seed, and not on how it is drawn."""

    def __init__(self, seed: int) -> None:
        self._words = np.random.SFC64(seed)
        self._spare: NDArray[np.float32] = np.empty(0, np.float32)

    def added_to(self, signal: NDArray[np.float32], variance: float) -> NDArray[np.float32]:
        """`signal` plus the next samples of the stream."""
        words = self._words.random_raw(words_for(signal.size - len(self._spare)))
        noise = normal_samples(words[None])[0]
        if len(self._spare):
            noise = np.concatenate([self._spare, noise])
        noise, self._spare = noise[: signal.size].reshape(signal.shape), noise[signal.size :].copy()
        with np.errstate(over="ignore", invalid="ignore"):  # These become erasures.
            noise *= np.float32(variance**0.5)
            return np.add(noise, signal, out=noise)


def words_for(samples: int) -> int:
    """How many random words give at least this many samples. They come a vector at a time."""
    return -(-samples // (2 * LANES)) * LANES


def normal_samples(words: NDArray[np.uint64], first: int = 0) -> NDArray[np.float32]:
    """Two standard normal samples for each random word, from column `first` of each row on."""
    samples = np.empty((len(words), 2 * (words.shape[1] - first)), np.float32)
    _box_muller(words.view(np.int32), 2 * first, samples)
    return samples


@inlined
def _summed(series: tuple[float, ...], x: Vector) -> Vector:
    a, b, c, d, e = series
    square = x * x
    return (((square * e + d) * square + c) * square + b) * square + a


@inlined
def _radius(count: Vector) -> Vector:
    """The root of -2 ln(count / 2^40), from a float's exponent and its fraction."""
    pattern = reinterpreted(count)
    octaves = floated(pattern >> 23) - (127 + 39.5)
    fraction = reinterpreted(pattern & 0x7FFFFF | 127 << 23)
    ratio = (fraction - math.sqrt(2)) / (fraction + math.sqrt(2))
    return square_root(maximum(octaves * -math.log(4) - ratio * _summed(_ARTANH, ratio) * 4, 0.0))


@kernel
def _box_muller(halves: NDArray[np.int32], first: int, samples: NDArray[np.float32]) -> None:
    for row in range(len(halves)):
        given, made = rows_of(halves[row, first:]), rows_of(samples[row])
        for i in range(0, samples.shape[1] // LANES, 2):
            # The radius takes 31 + 9 bits, and the angle 23.
            radius = _radius(
                floated(given[i] & 0x7FFFFFFF) * 512 + (floated(given[i + 1] & 511) + 0.5)
            )
            half_angle = floated(given[i + 1] >> 9) * (math.pi / 2**23)
            sine, cosine = half_angle * _summed(_SINE, half_angle), _summed(_COSINE, half_angle)
            made[i] = radius * (cosine * cosine - sine * sine)
            made[i + 1] = radius * (sine + sine) * cosine
