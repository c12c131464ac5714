"""Set partitioning: halve the points again and again, keeping each subset's points far apart."""

import numpy as np
from numpy.typing import NDArray

from .constellation import Points


def set_partition(points: Points) -> NDArray[np.int64]:
    """Ungerboeck's labeling for regular points, and its like for any others.

    >>> set_partition(np.arange(8.0)).tolist()
    [0, 4, 2, 6, 1, 5, 3, 7]
    """
    if len(points) == 1:
        return np.zeros(1, np.int64)
    side = _split(points)
    halves = np.flatnonzero(side == side[0]), np.flatnonzero(side != side[0])
    return np.concatenate([half[set_partition(points[half])] for half in halves])


def _split(points: Points) -> NDArray[np.int64]:
    """+1 or -1 for each point: the equal halves whose least distance is greatest.

    Pairs are parted nearest first. That ties points into groups whose sides are fixed relative to
    each other. A pair stays together only if parting it would leave no way to equal halves.
    """
    firsts, seconds = np.triu_indices(len(points), 1)
    distances = np.abs(points[firsts] - points[seconds]).round(9)
    group, side = np.arange(len(points)), np.ones(len(points), np.int64)
    for pair in np.argsort(distances, kind="stable"):
        a, b = firsts[pair], seconds[pair]
        if group[a] != group[b]:
            joined = group == group[b]
            group[joined] = group[a]
            side[joined] *= -side[a] * side[b]
            if not _can_balance(np.bincount(group, side)):
                side[joined] *= -1
    return side


def _can_balance(surpluses: NDArray[np.number]) -> bool:
    """Whether some choice of signs makes these sum to zero."""
    sizes = np.abs(surpluses).astype(int).tolist()
    reachable = 1  # Bit s is set if some of the sizes sum to s.
    for size in sizes:
        reachable |= reachable << size
    return bool(reachable >> sum(sizes) // 2 & 1)
