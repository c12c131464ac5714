"""Small Hermitian systems of equations, for kernels to solve without leaving compiled code."""

import math

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined

Values = NDArray[np.complex128]


@inlined
def factorise(matrix: Values, size: int) -> None:
    """Replace the lower triangle of a positive definite matrix's corner by its Cholesky factor."""
    for i in range(size):
        row = matrix[i]
        for j in range(i + 1):
            other = matrix[j]
            rest = row[j]
            for k in range(j):
                rest -= row[k] * other[k].conjugate()
            if j < i:
                row[j] = rest * (1 / other[j].real)
            else:  # Rounding must not make it negative.
                row[j] = math.sqrt(max(rest.real, 1e-12 * row[j].real))


@inlined
def solve(factor: Values, size: int, values: Values) -> None:
    """Replace the right-hand side by the solution, given what `factorise` has left."""
    for i in range(size):
        rest = values[i]
        for k in range(i):
            rest -= factor[i, k] * values[k]
        values[i] = rest * (1 / factor[i, i].real)
    for i in range(size - 1, -1, -1):
        values[i] *= 1 / factor[i, i].real
        for k in range(i):
            values[k] -= factor[i, k].conjugate() * values[i]
