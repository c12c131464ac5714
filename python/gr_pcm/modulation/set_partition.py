"""Set partitioning: halve the points again and again, keeping each subset's points far apart."""

import numpy as np
from numpy.typing import NDArray

from .constellation import Points


def set_partition(points: Points) -> NDArray[np.int64]:
    """The set-partition labeling of any points, which for regular ones is Ungerboeck's.

    The result gives each label the index of its point.

    >>> set_partition(np.arange(8.0)).tolist()
    [0, 4, 2, 6, 1, 5, 3, 7]
    """
    if len(points) == 1:
        return np.zeros(1, np.int64)
    side = _split(points)
    halves = [np.flatnonzero(side == side[0]), np.flatnonzero(side != side[0])]
    return np.concatenate([half[set_partition(points[half])] for half in halves])


def _split(points: Points) -> NDArray[np.int64]:
    """Split points into the two equal halves whose least distance is greatest, marked 1 and -1.

    Pairs are parted nearest first. That ties points into groups whose sides are fixed relative to
    each other. A pair stays together only if parting it would leave no way to equal halves.
    """
    firsts, seconds = np.triu_indices(len(points), 1)
    # Rounding makes equal distances tie, and so come in the same order, on every machine.
    distances = np.abs(points[firsts] - points[seconds]).round(9)
    group = np.arange(len(points))
    side = np.ones(len(points), np.int64)
    for pair in np.argsort(distances, kind="stable"):
        a = firsts[pair]
        b = seconds[pair]
        if group[a] == group[b]:
            continue
        joining = group == group[b]
        group[joining] = group[a]
        if side[a] == side[b]:
            side[joining] *= -1
        surpluses = np.bincount(group, weights=side)
        if not _can_balance(surpluses):
            side[joining] *= -1
    return side


def _can_balance(surpluses: NDArray[np.number]) -> bool:
    """Whether some choice of signs makes these whole numbers sum to zero, as a subset sum."""
    sizes = np.abs(surpluses).astype(int).tolist()
    reachable = 1  # Bit s is set if some of the sizes sum to s.
    for size in sizes:
        reachable |= reachable << size
    half_total = sum(sizes) // 2
    return bool((reachable >> half_total) & 1)
