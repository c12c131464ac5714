"""Labelings. `labeling[label]` indexes the points, and a label's top bit is decoded first."""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from .constellation import Points
from .gray import gray_labeling
from .set_partition import set_partition

Labeling = tuple[int, ...]


def labeling_of(points: Points, labeling: str | ArrayLike) -> NDArray[np.int64]:
    """The labeling "gray" or "set-partition" of `points`, or a given one after checking it."""
    size = len(points)
    if isinstance(labeling, str):
        if arguments.choice("labeling", labeling, ("set-partition", "gray")) == "set-partition":
            return set_partition(points)
        if (gray := gray_labeling(points)) is None:
            raise ValueError(
                "these points have no Gray labeling, which takes a line, a circle or a full grid: "
                'use "optimal" or "set-partition"'
            )
        return gray
    given = arguments.array("labeling", labeling, "iu", "integers")
    if given.shape != (size,) or (np.sort(given) != np.arange(size)).any():
        raise arguments.refusal("labeling", f"a permutation of 0 to {size - 1}", given.tolist())
    return given.astype(np.int64)


def named_labelings(points: Points) -> dict[str, Labeling]:
    """Set partitioning, and Gray if there is one."""
    both = {"set-partition": set_partition(points), "gray": gray_labeling(points)}
    return {name: tuple(one.tolist()) for name, one in both.items() if one is not None}


def labeling_name(named: dict[str, Labeling], labeling: Labeling) -> str | None:
    """Which of the named labelings is in the class of this one."""
    own = class_of(labeling)
    return next((name for name, one in named.items() if class_of(one) == own), None)


def each_bit_first(labelled_points: Points) -> list[Points]:
    """For each bit of the label, the points relabelled so that this bit is decoded first."""
    cube = labelled_points.reshape((2,) * (len(labelled_points).bit_length() - 1))
    return [np.moveaxis(cube, bit, 0).ravel() for bit in range(cube.ndim)]


def class_of(labeling: Labeling) -> Labeling:
    """The labeling that represents this one's class.

    Swapping 0 and 1 at any node of a labeling's binary tree changes no level's channel. A class
    is represented by the labeling that gives 0 to the half with the lowest index at every node.

    >>> class_of((3, 1, 0, 2))
    (0, 2, 1, 3)
    """
    half = len(labeling) // 2
    if half == 0:
        return labeling
    zeros, ones = sorted([class_of(labeling[:half]), class_of(labeling[half:])])
    return zeros + ones


def labeling_classes(indices: Labeling) -> Iterator[Labeling]:
    """One labeling of these points from each class.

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
