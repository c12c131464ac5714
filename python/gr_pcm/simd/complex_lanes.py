"""Arithmetic on vectors of 16 complex numbers, whose float32 parts alternate in the lanes."""

import numpy as np

from .._support.jit import inlined
from .lowering import LANES
from .primitives import Vector, complex_total, splat, swap, total
from .rows import Rows, rows_of, window

COMPLEX_LANES = LANES // 2
# These have 1 in the lanes of the real parts, or of the imaginary ones, and 0 in the others.
_REAL_LANES = np.tile(np.array([1, 0], np.float32), COMPLEX_LANES)
_IMAGINARY_LANES = 1 - _REAL_LANES


@inlined
def conjugate(a: Vector) -> Vector:
    """The complex conjugate of each number."""
    return a * (rows_of(_REAL_LANES)[0] - rows_of(_IMAGINARY_LANES)[0])


@inlined
def complex_product(a: Vector, b: Vector) -> Vector:
    """The product of each pair of complex numbers, which must be finite."""
    straight = a * b
    crossed = a * swap(b, 1)
    real = straight - swap(straight, 1)
    imaginary = crossed + swap(crossed, 1)
    return real * rows_of(_REAL_LANES)[0] + imaginary * rows_of(_IMAGINARY_LANES)[0]


@inlined
def inner_product(a: Rows, a_start: int, b: Rows, b_start: int, count: int) -> complex:
    """The sum of `count` conjugates from `a` times as many numbers from `b`, from these on.

    Whole vectors are read, so `count` is rounded up to a multiple of COMPLEX_LANES.
    """
    straight = splat(0.0)  # I I and Q Q, which make the real part.
    crossed = splat(0.0)  # I Q and Q I, whose difference is the imaginary part.
    for offset in range(0, count, COMPLEX_LANES):
        first = window(a, 2 * (a_start + offset))
        second = window(b, 2 * (b_start + offset))
        straight = straight + first * second
        crossed = crossed + first * swap(second, 1)
    crossed_sums = complex_total(crossed)
    return np.complex128(complex(total(straight), crossed_sums.real - crossed_sums.imag))
