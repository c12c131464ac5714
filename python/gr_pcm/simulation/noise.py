"""Gaussian noise at several times the speed of NumPy's, which takes longer than decoding does.

This is the Box-Muller method on 64-bit words from NumPy's generators, with series that vectorise
and give the same digits on every CPU. Samples are within 1e-3 of exact, and reach 7.5 deviations.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .._support.integers import ceil_div, round_up
from .._support.jit import inlined, kernel
from ..simd.lowering import LANES
from ..simd.primitives import Vector, bitcast, int_to_float32, maximum, square_root
from ..simd.rows import rows_of

# Taylor coefficients in x^2, of sin(x) / x, cos(x) and artanh(x) / x.
_SINE = tuple((-1) ** i / math.factorial(2 * i + 1) for i in range(5))
_COSINE = tuple((-1) ** i / math.factorial(2 * i) for i in range(5))
_ARTANH = tuple(1 / (2 * i + 1) for i in range(5))

# The layout of a float32.
_MANTISSA_BITS = 23
_MANTISSA_MASK = (1 << _MANTISSA_BITS) - 1
_EXPONENT_BIAS = 127

# A pair of samples takes two 32-bit halves. The radius has 31 bits of the first and the lowest 9
# of the second, and the angle has the other 23.
_FINE_BITS = 9
_FINE_MASK = (1 << _FINE_BITS) - 1
_COARSE_MASK = (1 << 31) - 1
_RADIUS_BITS = 31 + _FINE_BITS
_ANGLE_BITS = 32 - _FINE_BITS


class GaussianNoise:
    """A stream of independent samples. It depends on the seed, and not on how it is drawn."""

    def __init__(self, seed: int) -> None:
        self._bit_generator = np.random.SFC64(seed)
        self._unused: NDArray[np.float32] = np.empty(0, np.float32)

    def added_to(self, signal: NDArray[np.float32], variance: float) -> NDArray[np.float32]:
        """`signal` plus the next samples of the stream, with this variance."""
        words = self._bit_generator.random_raw(words_for(signal.size - len(self._unused)))
        samples = normal_samples(words[None])[0]
        if len(self._unused):
            samples = np.concatenate([self._unused, samples])
        self._unused = samples[signal.size :].copy()

        noise = samples[: signal.size].reshape(signal.shape)
        with np.errstate(over="ignore", invalid="ignore"):  # Such samples become erasures.
            noise *= np.float32(variance**0.5)
            return np.add(noise, signal, out=noise)


def words_for(samples: int) -> int:
    """How many random words give at least this many samples. They come a vector at a time."""
    return round_up(ceil_div(samples, 2), LANES)


def normal_samples(words: NDArray[np.uint64], first_column: int = 0) -> NDArray[np.float32]:
    """Two standard normal samples for each random word of each row, from a column on."""
    samples = np.empty((len(words), 2 * (words.shape[1] - first_column)), np.float32)
    _box_muller(words.view(np.int32), 2 * first_column, samples)
    return samples


@inlined
def _even_polynomial(coefficients: tuple[float, ...], x: Vector) -> Vector:
    c0, c2, c4, c6, c8 = coefficients
    square = x * x
    return (((square * c8 + c6) * square + c4) * square + c2) * square + c0


@inlined
def _radius(count: Vector) -> Vector:
    """sqrt(-2 ln u), for the uniform variable u = count / 2^40.

    A float is 2^e f, with f from 1 to 2. So ln u is (e + 1/2 - 40) ln 2 + ln(f / sqrt 2), and the
    last term is 2 artanh((f - sqrt 2) / (f + sqrt 2)), whose series converges quickly.
    """
    bit_pattern = bitcast(count)
    octaves = int_to_float32(bit_pattern >> _MANTISSA_BITS) - (_EXPONENT_BIAS + _RADIUS_BITS - 0.5)
    fraction = bitcast((bit_pattern & _MANTISSA_MASK) | (_EXPONENT_BIAS << _MANTISSA_BITS))
    ratio = (fraction - math.sqrt(2)) / (fraction + math.sqrt(2))
    artanh = ratio * _even_polynomial(_ARTANH, ratio)
    return square_root(maximum(octaves * -math.log(4) - artanh * 4, 0.0))


@kernel
def _box_muller(halves: NDArray[np.int32], first_column: int, samples: NDArray[np.float32]) -> None:
    for row in range(len(halves)):
        source = rows_of(halves[row, first_column:])
        target = rows_of(samples[row])
        for i in range(0, samples.shape[1] // LANES, 2):
            coarse = int_to_float32(source[i] & _COARSE_MASK)
            fine = int_to_float32(source[i + 1] & _FINE_MASK)
            radius = _radius(coarse * (1 << _FINE_BITS) + (fine + 0.5))

            # The series hold for half of the angle, and the double-angle formulas give the rest.
            half_angle = int_to_float32(source[i + 1] >> _FINE_BITS) * (math.pi / 2**_ANGLE_BITS)
            sine = half_angle * _even_polynomial(_SINE, half_angle)
            cosine = _even_polynomial(_COSINE, half_angle)
            target[i] = radius * (cosine * cosine - sine * sine)
            target[i + 1] = radius * (sine + sine) * cosine
