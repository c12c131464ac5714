"""The polar transform."""

import numpy as np
from numpy.typing import NDArray


def polar_transform(u: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """x = u F^(kron log2 n) along the last axis, with F = [[1, 0], [1, 1]]. It is its own inverse.

    >>> polar_transform(np.array([0, 0, 1, 0], np.uint8)).tolist()
    [1, 0, 1, 0]
    """
    x = np.array(u, order="C")
    for stage in range(x.shape[-1].bit_length() - 1):
        halves = x.reshape(-1, 2, 1 << stage)
        halves[:, 0] ^= halves[:, 1]
    return x
