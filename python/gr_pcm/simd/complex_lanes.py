"""Arithmetic on vectors of 16 complex numbers, whose float32 parts alternate in the lanes."""

import numpy as np

from .._support.jit import inlined
from .lowering import LANES
from .primitives import Vector, swap
from .rows import rows_of

# These have 1 in the lanes of the real parts, or of the imaginary ones, and 0 in the others.
_REAL_LANES = np.tile(np.array([1, 0], np.float32), LANES // 2)
_IMAGINARY_LANES = 1 - _REAL_LANES


@inlined
def complex_product(a: Vector, b: Vector) -> Vector:
    """The product of each pair of complex numbers, which must be finite."""
    straight = a * b
    crossed = a * swap(b, 1)
    real = straight - swap(straight, 1)
    imaginary = crossed + swap(crossed, 1)
    return real * rows_of(_REAL_LANES)[0] + imaginary * rows_of(_IMAGINARY_LANES)[0]
