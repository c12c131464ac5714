"""The bit-reversal permutation."""

import numpy as np
from numpy.typing import NDArray


def bit_reversed(size: int) -> NDArray[np.intp]:
    """0 to size - 1, each with its log2(size) bits in reverse order.

    >>> bit_reversed(8).tolist()
    [0, 4, 2, 6, 1, 5, 3, 7]
    """
    return np.arange(size).reshape((2,) * (size.bit_length() - 1)).T.ravel()
