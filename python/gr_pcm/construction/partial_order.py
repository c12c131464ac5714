"""The order in which a polar transform's positions improve on every channel.

A position becomes more reliable when a 0 of its binary index turns into a 1, or when a 1 moves to a
higher place. This is known as the universal partial order. A frozen set that is read from the wrong
base, in the wrong bit order or as its complement all but always breaks it.
"""

import numpy as np
from numpy.typing import NDArray

from .._support.integers import log2


def follows_partial_order(frozen: NDArray[np.bool_]) -> bool:
    """Whether no level of a mask of shape (m, N) freezes a position above one that carries data.

    >>> follows_partial_order(np.array([[1, 1, 0, 0]], bool))
    True
    >>> follows_partial_order(np.array([[1, 0, 1, 0]], bool))
    False
    """
    length = frozen.shape[1]
    positions = np.arange(length)
    # Every improvement is a chain of these: the last digit goes from 0 to 1, or 01 becomes 10.
    steps = [(positions[0::2], 1)]
    for place in range(log2(length) - 1):
        steps.append((positions[((positions >> place) & 0b11) == 0b01], 1 << place))
    return not any(np.any(~frozen[:, worse] & frozen[:, worse + step]) for worse, step in steps)
