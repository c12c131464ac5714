"""An estimate for every class of labelings of up to 16 points.

Let h(S) be -sum p log2 p over the channel's outputs, where p is the joint probability of an output
and a point of the subset S. A level leaves as much doubt as the h of its children's subsets exceed
the h of its own, and its capacity is 1 less that. So a table of h scores a class in a few look-ups.
"""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from .._support.progress import Progress
from ..modulation.labeling import Labeling, labeling_classes
from .rate_table import UNITS

MAX_POINTS = 16


def best_classes(
    joint: NDArray[np.float64], rates: NDArray[np.float32], count: int, progress: Progress
) -> list[Labeling]:
    """The classes whose levels have the greatest sum of `rates`, best first.

    A class is a first split, and a class for each half. For 16 points that is 6,435 splits, each
    with 315 x 315 classes, which are scored as one array.
    """
    size, half = len(joint), len(joint) // 2
    entropy = _subset_entropies(joint)
    inner = np.array(list(labeling_classes(tuple(range(half)))))
    best: list[tuple[float, Labeling]] = []
    for others in progress(list(combinations(range(1, size), half - 1)), "scoring every class"):
        first = np.array([0, *others])
        zeros, ones = first[inner], np.setdiff1d(np.arange(size), first)[inner]
        depths = [
            _entropy_at(entropy, zeros, parts)[:, None] + _entropy_at(entropy, ones, parts)
            for parts in 1 << np.arange(half.bit_length())
        ]
        pairs = zip([entropy[-1], *depths], depths)
        total = sum(rates.take(UNITS - (child - parent), mode="clip") for parent, child in pairs)
        total = np.ravel(total)
        better = np.flatnonzero(total > (-best[-1][0] if len(best) == count else -1))
        for index in better[np.argsort(-total[better], kind="stable")[:count]]:
            a, b = divmod(index, len(inner))
            best.append((-total[index], (*zeros[a].tolist(), *ones[b].tolist())))
        best = sorted(best)[:count]
    return [labeling for _, labeling in best]


def _subset_entropies(joint: NDArray[np.float64]) -> NDArray[np.int32]:
    """h in UNITS, indexed by a subset's bit mask. Only sizes that are powers of two are filled."""
    size = len(joint)
    entropy = np.zeros(1 << size, np.int32)
    for members in 1 << np.arange(size.bit_length()):
        subsets = np.array(list(combinations(range(size), members)))
        for some in np.array_split(subsets, -(-len(subsets) // 128)):
            p = np.maximum(joint[some].sum(axis=1), 1e-300)
            entropy[(1 << some).sum(axis=1)] = np.rint(-UNITS * (p * np.log2(p)).sum(axis=1))
    return entropy


def _entropy_at(entropy: NDArray[np.int32], labelings: NDArray, parts: int) -> NDArray[np.int32]:
    """For each labeling, the sum of h over its `parts` subsets of one depth."""
    masks = (1 << labelings).reshape(len(labelings), parts, -1).sum(axis=2)
    return entropy[masks].sum(axis=1, dtype=np.int32)
