"""The WCDMA turbo code's internal interleaver: 3GPP TS 25.212, section 4.2.3.2.3."""

import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from numpy.typing import NDArray

from .._support.integers import ceil_div

# The block sizes that the standard defines.
MIN_K = 40
MAX_K = 5114

# The standard's two inter-row permutation patterns for 20 rows.
_USUAL_ROW_ORDER = (19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 10, 8, 13, 17, 3, 1, 16, 6, 15, 11)
_SPECIAL_ROW_ORDER = (19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 16, 13, 17, 15, 3, 1, 6, 11, 8, 10)


def turbo_interleaver(k: int) -> NDArray[np.intp]:
    """For each of the interleaver's k outputs, the input that it takes.

    The bits fill a matrix by rows. Each row is permuted by powers modulo a prime, then the rows
    are permuted, and the matrix is read by columns.
    """
    row_order = _row_order(k)
    rows = len(row_order)
    prime, columns = _prime_and_columns(k, rows)
    root = _primitive_root(prime)
    coprimes = (candidate for candidate in _primes_from(7) if (prime - 1) % candidate)
    exponent_steps = [1, *islice(coprimes, rows - 1)]

    matrix = []
    for row, exponent_step in zip(row_order, exponent_steps):
        column_order = [pow(root, j * exponent_step, prime) for j in range(prime - 1)]
        if columns == prime - 1:
            column_order = [column - 1 for column in column_order]
        elif columns == prime:
            column_order += [0]
        else:
            column_order += [0, prime]
            if row == rows - 1 and k == rows * columns:
                column_order[0], column_order[-1] = column_order[-1], column_order[0]
        matrix.append([row * columns + column for column in column_order])

    order = np.array(matrix).T.ravel()
    return order[order < k]  # The rest of the matrix was padding.


def _row_order(k: int) -> tuple[int, ...]:
    if k < 160:
        return tuple(reversed(range(5)))
    if k <= 200 or 481 <= k <= 530:
        return tuple(reversed(range(10)))
    if 2281 <= k <= 2480 or 3161 <= k <= 3210:
        return _SPECIAL_ROW_ORDER
    return _USUAL_ROW_ORDER


def _prime_and_columns(k: int, rows: int) -> tuple[int, int]:
    """The standard's prime p, and the number of columns, which is p - 1, p or p + 1."""
    if 481 <= k <= 530:
        return 53, 53
    prime = next(prime for prime in _primes_from(7) if k <= rows * (prime + 1))
    return prime, max(prime - 1, ceil_div(k, rows))


def _primitive_root(prime: int) -> int:
    """The least number whose powers give every residue but zero."""
    root = 2
    while len({pow(root, exponent, prime) for exponent in range(prime)}) < prime - 1:
        root += 1
    return root


def _primes_from(first: int) -> Iterator[int]:
    for number in count(first):
        if all(number % divisor for divisor in range(2, math.isqrt(number) + 1)):
            yield number
