"""Dependent (dynamic) frozen bits in the kernel.

Each path carries a running parity for every such bit, and adds its data to them as it goes.
"""

import numpy as np
from numpy.typing import NDArray

from ...._support.jit import inlined
from ....simd.primitives import where
from ....simd.rows import Rows
from .workspace import BIT_INDEX_MASK, bit_mask


@inlined
def apply_dependent_bit(
    index: int, position: int, node: Rows, size: int, word: Rows, parities: Rows, width: int
) -> None:
    """On the paths where dependent bit number `index` is 1, add it to its node's codeword.

    The bit is at `position` of u, so it adds that row of the transform. Negating the LLRs under
    the row's ones leaves a node that is frozen to zero there. The node has `size` positions, all
    within `word`.
    """
    node_start = position & -size
    first_bit = node_start & BIT_INDEX_MASK
    for v in range(width):
        is_one = bit_mask(parities, index, v, width)
        transform_row = 0
        for i in range(size):
            if (i & position) == i:  # The transform has a 1 in this column.
                llr = node[i * width + v]
                node[i * width + v] = where(is_one, -llr, llr)
                transform_row |= 1 << (first_bit + i)
        word[v] = word[v] ^ (is_one & transform_row)


@inlined
def update_parities(
    words: Rows,
    first_bit: int,
    size: int,
    terms: NDArray[np.int16],
    first_term: int,
    parities: Rows,
    width: int,
) -> None:
    """Add a decided node to the parities: each 1 among its `size` codeword bits adds its terms."""
    for row in range(terms.shape[1]):
        for v in range(width):
            sums = parities[row * width + v]
            for i in range(size):
                is_one = bit_mask(words, first_bit + i, v, width)
                sums = sums ^ (is_one & terms[first_term + i, row])
            parities[row * width + v] = sums
