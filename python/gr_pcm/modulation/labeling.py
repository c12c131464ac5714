"""Labelings. `labeling[label]` indexes the points, and a label's top bit is decoded first."""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import arguments
from .bit_reversal import bit_reversed

Labeling = tuple[int, ...]


def labeling_of(points: NDArray[np.float64], labeling: str | ArrayLike) -> NDArray[np.int64]:
    """The labeling "gray" or "set-partition" of `points`, or a given one after checking it."""
    size = len(points)
    if isinstance(labeling, str):
        name = arguments.choice("labeling", labeling, ("set-partition", "gray"))
        ranks = np.arange(size)
        label_of_rank = ranks ^ (ranks >> 1) if name == "gray" else bit_reversed(size)
        return np.argsort(points)[np.argsort(label_of_rank)].astype(np.int64)
    given = arguments.array("labeling", labeling, "iu", "integers")
    if given.shape != (size,) or (np.sort(given) != np.arange(size)).any():
        raise arguments.refusal("labeling", f"a permutation of 0 to {size - 1}", given.tolist())
    return given.astype(np.int64)


def labeling_classes(indices: Labeling) -> Iterator[Labeling]:
    """One labeling of these points from each class.

    Swapping 0 and 1 at any node of a labeling's binary tree changes no level's channel. A class
    is represented by the labeling that gives 0 to the half with the lowest index at every node.

    >>> list(labeling_classes((0, 1, 2, 3)))
    [(0, 1, 2, 3), (0, 2, 1, 3), (0, 3, 1, 2)]
    """
    if len(indices) == 1:
        yield indices
        return
    for companions in combinations(indices[1:], len(indices) // 2 - 1):
        zeros = (indices[0], *companions)
        ones = tuple(index for index in indices if index not in zeros)
        for first, second in product(labeling_classes(zeros), labeling_classes(ones)):
            yield first + second
