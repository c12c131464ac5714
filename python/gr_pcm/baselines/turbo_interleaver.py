"""The WCDMA turbo code's internal interleaver: 3GPP TS 25.212, section 4.2.3.2.3."""

import math
from itertools import count, islice

import numpy as np
from numpy.typing import NDArray

SHORTEST, LONGEST = 40, 5114
_USUAL_ROWS = (19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 10, 8, 13, 17, 3, 1, 16, 6, 15, 11)
_OTHER_ROWS = (19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 16, 13, 17, 15, 3, 1, 6, 11, 8, 10)


def turbo_interleaver(k: int) -> NDArray[np.intp]:
    """For each output, the input that it takes.

    The bits fill a matrix by rows. Each row is permuted by powers modulo a prime, then the rows
    are permuted, and the matrix is read by columns.
    """
    row_order = _row_order(k)
    rows = len(row_order)
    if 481 <= k <= 530:
        prime = columns = 53
    else:
        prime = next(p for p in count(7) if _is_prime(p) and k <= rows * (p + 1))
        columns = max(prime - 1, -(-k // rows))
    root = next(v for v in count(2) if len({pow(v, j, prime) for j in range(prime)}) == prime - 1)
    steps = [1, *islice((q for q in count(7) if _is_prime(q) and (prime - 1) % q), rows - 1)]

    matrix = []
    for row, step in zip(row_order, steps):
        within = [pow(root, j * step, prime) - (columns < prime) for j in range(prime - 1)]
        within += [0, prime][: columns - len(within)]
        if row == rows - 1 and k == rows * (prime + 1):
            within[0], within[-1] = within[-1], within[0]
        matrix.append([row * columns + column for column in within])
    order = np.array(matrix).T.ravel()
    return order[order < k]


def _row_order(k: int) -> tuple[int, ...]:
    if k <= 200 or 481 <= k <= 530:
        return tuple(reversed(range(5 if k < 160 else 10)))
    return _OTHER_ROWS if 2281 <= k <= 2480 or 3161 <= k <= 3210 else _USUAL_ROWS


def _is_prime(number: int) -> bool:
    return all(number % divisor for divisor in range(2, math.isqrt(number) + 1))
