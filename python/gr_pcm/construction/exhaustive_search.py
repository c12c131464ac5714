"""An estimate of the rate of every class of labelings, for up to 16 points.

Let h(S) be -sum p log2 p over the channel's outputs, where p is the joint probability of an output
and a point of the subset S. A level's equivocation is the h of the subsets that its bit leaves,
less the h of the subsets before it. Its capacity is 1 less that. So a table of h scores a class in
a few look-ups.
"""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from .._support.integers import chunk_slices, log2
from .._support.progress import Progress
from ..modulation.labeling import Labeling, labeling_classes
from .rate_table import UNITS

MAX_POINTS = 16
# The subsets whose probabilities are held in memory at once.
_CHUNK_SUBSETS = 128

# h in units of 1 / UNITS bit.
Entropies = NDArray[np.int32]
# One labeling to a row.
Labelings = NDArray[np.intp]


def best_classes(
    joint: NDArray[np.float64], rates: NDArray[np.float32], count: int, progress: Progress
) -> list[Labeling]:
    """The `count` classes whose levels have the greatest sum of `rates`, best first.

    A class is a split by the first bit, and a class for each half. For 16 points that is 6,435
    splits, each with 315 x 315 classes, which are scored as one array.
    """
    size = len(joint)
    entropy_table = _subset_entropies(joint)
    classes_of_half = np.array(list(labeling_classes(tuple(range(size // 2)))))
    # Point 0 always has a first bit of 0, so a split is the other points that do.
    splits = list(combinations(range(1, size), size // 2 - 1))

    best: list[tuple[float, Labeling]] = []  # With negated rates, so that the best sorts first.
    for split in progress(splits, "scoring every class"):
        first_half = np.array([0, *split])
        second_half = np.setdiff1d(np.arange(size), first_half)
        firsts = first_half[classes_of_half]
        seconds = second_half[classes_of_half]
        totals = _total_rates(firsts, seconds, entropy_table, rates).ravel()

        rate_to_beat = -best[-1][0] if len(best) == count else -1
        better = np.flatnonzero(totals > rate_to_beat)
        for index in better[np.argsort(-totals[better], kind="stable")[:count]]:
            first, second = divmod(index, len(classes_of_half))
            best.append((-totals[index], (*firsts[first].tolist(), *seconds[second].tolist())))
        best = sorted(best)[:count]
    return [labeling for _, labeling in best]


def _total_rates(
    firsts: Labelings, seconds: Labelings, entropy_table: Entropies, rates: NDArray[np.float32]
) -> NDArray[np.float32]:
    """For each pair of a labeling of the first half and one of the second, its levels' rates."""
    totals = np.zeros((len(firsts), len(seconds)), np.float32)
    entropies_before = entropy_table[-1]
    for level in range(log2(firsts.shape[1]) + 1):
        of_firsts = _depth_entropies(firsts, level, entropy_table)
        of_seconds = _depth_entropies(seconds, level, entropy_table)
        entropies = of_firsts[:, None] + of_seconds
        capacities = UNITS - (entropies - entropies_before)
        totals += rates.take(capacities, mode="clip")
        entropies_before = entropies
    return totals


def _subset_entropies(joint: NDArray[np.float64]) -> Entropies:
    """The table of h, indexed by a subset's bit mask, for sizes that are powers of two."""
    size = len(joint)
    table = np.zeros(1 << size, np.int32)
    for depth in range(log2(size) + 1):
        subsets = np.array(list(combinations(range(size), size >> depth)))
        for chunk in chunk_slices(len(subsets), _CHUNK_SUBSETS):
            probabilities = np.maximum(joint[subsets[chunk]].sum(axis=1), 1e-300)
            masks = (1 << subsets[chunk]).sum(axis=1)
            table[masks] = np.rint(-UNITS * (probabilities * np.log2(probabilities)).sum(axis=1))
    return table


def _depth_entropies(labelings: Labelings, depth: int, entropy_table: Entropies) -> Entropies:
    """For each labeling, the sum of h over the 2^depth subsets at one depth of its tree."""
    masks = (1 << labelings).reshape(len(labelings), 1 << depth, -1).sum(axis=2)
    return entropy_table[masks].sum(axis=1, dtype=np.int32)
