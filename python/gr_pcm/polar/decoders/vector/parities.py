"""Dependent frozen bits. Each path carries their parities, and adds its data to them as it goes."""

import numpy as np
from numpy.typing import NDArray

from ...._support.jit import inlined
from ....simd.primitives import Vector, where
from ....simd.rows import Rows
from .workspace import WORD


@inlined
def _bit(rows: Rows, index: int, v: int, width: int) -> Vector:
    """A packed bit, as a mask."""
    return rows[(index >> 4) * width + v] << (~index & WORD - 1) >> 15


@inlined
def add_dependent(
    index: int, position: int, node: Rows, size: int, word: Rows, parities: Rows, width: int
) -> None:
    """Where the bit is 1, add its row of the transform to the node's codeword.

    Turning the LLRs under that row leaves a node that is frozen to zero there.
    """
    first = position & -size & WORD - 1
    for v in range(width):
        is_one, bits = _bit(parities, index, v, width), 0
        for i in range(size):
            if i & position == i:
                node[i * width + v] = where(is_one, -node[i * width + v], node[i * width + v])
                bits |= 1 << first + i
        word[v] = word[v] ^ (is_one & bits)


@inlined
def tally(
    words: Rows,
    first_bit: int,
    size: int,
    terms: NDArray[np.int16],
    first_term: int,
    parities: Rows,
    width: int,
) -> None:
    """Add the terms of each 1 among `size` codeword bits."""
    for row in range(terms.shape[1]):
        for v in range(width):
            sums = parities[row * width + v]
            for i in range(size):
                sums = sums ^ (_bit(words, first_bit + i, v, width) & terms[first_term + i, row])
            parities[row * width + v] = sums
