"""A quick search: swap subtrees of a labeling for as long as that raises its estimated rate.

The labeling's binary tree is numbered as a heap: node 1 is the root, and node i has the children
2i and 2i + 1. Each node stands for a subset of the points. exhaustive_search.py says how the
subsets' entropies give the levels' capacities.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.integers import log2
from .._support.jit import inlined, kernel
from ..modulation.labeling import Labeling
from .rate_table import UNITS

Floats = NDArray[np.float64]

_MAX_SWEEPS = 6
# A swap must gain this many bits a symbol, so that no tie hangs on a machine's last digits.
_MIN_GAIN = 2e-5
# A smaller change of a probability is passed over.
_NEGLIGIBLE = 1e-10


class LocalOptimum(NamedTuple):
    """A labeling that no swap improves, and its estimated rate in bits a symbol."""

    rate: float
    labeling: Labeling


class _Tree(NamedTuple):
    """A labeling's tree, and the entropies that the search keeps up to date.

    Attributes:
        labeling: For each label, the index of its point.
        joint: For each node and output, the probability of that output and a point of the node.
        terms: -p log2 p for each entry of `joint`.
        entropies: For each depth, the sum of its nodes' terms.
    """

    labeling: NDArray[np.intp]
    joint: Floats
    terms: Floats
    entropies: Floats


def climb(joint: Floats, rates: NDArray[np.float32], start: Labeling) -> LocalOptimum:
    """Improve a labeling by swaps.

    `joint` is the table of `joint_probabilities`, and `rates` is that of `rate_table`.
    """
    tree = _tree_of(joint, start)
    trial_entropies = np.empty_like(tree.entropies)
    changed_outputs = np.empty(joint.shape[1], np.intp)

    rate = -1.0
    for _ in range(_MAX_SWEEPS):
        rate_before = rate
        for node in range(4, len(tree.joint)):  # Swapping the root's children changes nothing.
            rate = _try_swaps(node, tree, rates, trial_entropies, changed_outputs)
        if rate == rate_before:
            break
    return LocalOptimum(round(rate, 5), tuple(tree.labeling.tolist()))


def _tree_of(joint_of_points: Floats, labeling: Labeling) -> _Tree:
    size, outputs = joint_of_points.shape
    joint = np.zeros((2 * size, outputs))
    joint[size:] = joint_of_points[list(labeling)]
    for node in range(size - 1, 0, -1):
        joint[node] = joint[2 * node] + joint[2 * node + 1]
    terms = -joint * np.log2(np.maximum(joint, 1e-300))
    entropies = [terms[1 << depth : 2 << depth].sum() for depth in range(log2(size) + 1)]
    return _Tree(np.array(labeling), joint, terms, np.array(entropies))


@inlined
def _estimated_rate(entropies: Floats, rates: NDArray[np.float32]) -> float:
    total = 0.0
    for depth in range(1, len(entropies)):
        capacity = min(max(1 - entropies[depth] + entropies[depth - 1], 0.0), 1.0)
        total += rates[int(capacity * UNITS)]
    return total


@inlined
def _differing_outputs(a: int, b: int, tree: _Tree, outputs: NDArray[np.intp]) -> int:
    """List in `outputs` those at which two nodes differ, and return their number."""
    count = 0
    for output in range(len(outputs)):
        # Counting without a branch is quicker, since the test is hard to predict.
        outputs[count] = output
        count += abs(tree.joint[b, output] - tree.joint[a, output]) > _NEGLIGIBLE
    return count


@inlined
def _swap_in_ancestors(
    a: int,
    b: int,
    depth: int,
    outputs: NDArray[np.intp],
    tree: _Tree,
    entropies: Floats,
    is_trial: bool,
) -> None:
    """Add to `entropies` what swapping two nodes does, and unless it is a trial, update the tree.

    Only their ancestors change, up to the one that both share.
    """
    for up in range(1, depth):
        if a >> up == b >> up:
            return
        for ancestor, sign in ((a >> up, 1), (b >> up, -1)):
            for output in outputs:
                change = sign * (tree.joint[b, output] - tree.joint[a, output])
                probability = tree.joint[ancestor, output] + change
                term = -probability * np.log2(probability) if probability > 0 else 0.0
                entropies[depth - up] += term - tree.terms[ancestor, output]
                if not is_trial:
                    tree.joint[ancestor, output] = probability
                    tree.terms[ancestor, output] = term


@inlined
def _swap_rows(rows: Floats, a: int, b: int) -> None:
    for column in range(rows.shape[1]):
        rows[a, column], rows[b, column] = rows[b, column], rows[a, column]


@inlined
def _swap_subtrees(a: int, b: int, height: int, tree: _Tree) -> None:
    """Exchange two nodes with all their descendants, which span `height` depths."""
    for down in range(height):
        for i in range(1 << down):
            _swap_rows(tree.joint, (a << down) + i, (b << down) + i)
            _swap_rows(tree.terms, (a << down) + i, (b << down) + i)

    labeling = tree.labeling
    leaves = 1 << (height - 1)
    for i in range(leaves):
        x = a * leaves + i - len(labeling)
        y = b * leaves + i - len(labeling)
        labeling[x], labeling[y] = labeling[y], labeling[x]


@kernel
def _try_swaps(
    a: int,
    tree: _Tree,
    rates: NDArray[np.float32],
    trial_entropies: Floats,
    changed_outputs: NDArray[np.intp],
) -> float:
    """Swap node `a` with each later cousin with which that gains, and return the rate reached."""
    depth = 0
    while (2 << depth) <= a:
        depth += 1
    first_cousin = (a | 1) + 1  # Swapping siblings changes nothing.

    rate = _estimated_rate(tree.entropies, rates)
    for b in range(first_cousin, 2 << depth):
        outputs = changed_outputs[: _differing_outputs(a, b, tree, changed_outputs)]
        for i in range(len(trial_entropies)):
            trial_entropies[i] = tree.entropies[i]
        _swap_in_ancestors(a, b, depth, outputs, tree, trial_entropies, True)
        trial_rate = _estimated_rate(trial_entropies, rates)
        if trial_rate >= rate + _MIN_GAIN:
            rate = trial_rate
            _swap_in_ancestors(a, b, depth, outputs, tree, tree.entropies, False)
            _swap_subtrees(a, b, len(tree.entropies) - depth, tree)
    return rate
