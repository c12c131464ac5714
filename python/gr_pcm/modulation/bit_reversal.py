"""The bit-reversal permutation."""

import numpy as np
from numpy.typing import NDArray

from .._support.integers import log2


def bit_reversal_permutation(size: int) -> NDArray[np.intp]:
    """The numbers from 0 to size - 1, each with its log2(size) bits in reverse order.

    >>> bit_reversal_permutation(8).tolist()
    [0, 4, 2, 6, 1, 5, 3, 7]
    """
    # With an axis for each bit, reversing the axes reverses the bits.
    return np.arange(size).reshape((2,) * log2(size)).T.ravel()
