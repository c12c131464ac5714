"""A quick search: swap subtrees of a labeling for as long as that raises its estimated rate.

The labeling's tree is numbered as a heap. Each node has a row of joint probabilities with the
channel's outputs, and every_class.py says how their entropies give the capacities.
"""

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined, kernel
from ..modulation.labeling import Labeling
from .rate_table import UNITS

Floats = NDArray[np.float64]

_MOST_SWEEPS = 6
# A swap must gain this many bits a symbol, so that no tie hangs on a machine's last digits.
_LEAST_GAIN = 2e-5
# A smaller change of a probability is passed over.
_NEGLIGIBLE = 1e-10


def climbed(joint: Floats, rates: NDArray[np.float32], start: Labeling) -> tuple[float, Labeling]:
    """The best labeling in reach of `start`, after its estimated rate."""
    size, labeling = len(joint), np.array(start)
    tree = np.zeros((2 * size, joint.shape[1]))
    tree[size:] = joint[labeling]
    for node in range(size - 1, 0, -1):
        tree[node] = tree[2 * node] + tree[2 * node + 1]
    terms = -tree * np.log2(np.maximum(tree, 1e-300))
    entropies = np.array(
        [terms[1 << depth : 2 << depth].sum() for depth in range(size.bit_length())]
    )
    scratch = np.empty_like(entropies), np.empty(joint.shape[1], np.intp)

    rate = -1.0
    for _ in range(_MOST_SWEEPS):
        before = rate
        for node in range(4, 2 * size):  # Swapping the root's children changes nothing.
            rate = _try_swaps(node, tree, terms, entropies, labeling, rates, *scratch)
        if rate == before:
            break
    return round(rate, 5), tuple(labeling.tolist())


@inlined
def _rate(entropies: Floats, rates: NDArray[np.float32]) -> float:
    total = 0.0
    for depth in range(1, len(entropies)):
        capacity = min(max(1 - entropies[depth] + entropies[depth - 1], 0.0), 1.0)
        total += rates[int(capacity * UNITS)]
    return total


@inlined
def _term(p: float) -> float:
    return -p * np.log2(p) if p > 0 else 0.0


@inlined
def _exchange(rows: Floats, a: int, b: int) -> None:
    for cell in range(rows.shape[1]):
        rows[a, cell], rows[b, cell] = rows[b, cell], rows[a, cell]


@inlined
def _exchange_subtrees(
    a: int, b: int, height: int, tree: Floats, terms: Floats, labeling: NDArray[np.intp]
) -> None:
    for down in range(height):
        for i in range(1 << down):
            x, y = (a << down) + i, (b << down) + i
            _exchange(tree, x, y)
            _exchange(terms, x, y)
            if down == height - 1:
                x, y = x - len(labeling), y - len(labeling)
                labeling[x], labeling[y] = labeling[y], labeling[x]


@kernel
def _try_swaps(
    a: int,
    tree: Floats,
    terms: Floats,
    entropies: Floats,
    labeling: NDArray[np.intp],
    rates: NDArray[np.float32],
    trial: Floats,
    cells: NDArray[np.intp],
) -> float:
    """Swap node `a` with each later cousin with which that gains. Returns the rate reached."""
    depth, rate = 0, _rate(entropies, rates)
    while 2 << depth <= a:
        depth += 1
    for b in range((a | 1) + 1, 2 << depth):
        count = 0
        for cell in range(len(cells)):
            cells[count] = cell
            count += abs(tree[b, cell] - tree[a, cell]) > _NEGLIGIBLE
        # Only the ancestors change, up to the one that both nodes share. Try it, and then do it.
        for is_real in (False, True):
            for up in range(len(entropies)):
                trial[up] = entropies[up]
            for up in range(1, depth):
                for node, sign in ((a >> up, 1), (b >> up, -1)):
                    for cell in cells[: count * (a >> up != b >> up)]:
                        p = tree[node, cell] + sign * (tree[b, cell] - tree[a, cell])
                        term = _term(p)
                        trial[depth - up] += term - terms[node, cell]
                        if is_real:
                            tree[node, cell], terms[node, cell] = p, term
            if _rate(trial, rates) < rate + _LEAST_GAIN:
                break
        else:
            rate = _rate(trial, rates)
            for up in range(len(entropies)):
                entropies[up] = trial[up]
            _exchange_subtrees(a, b, len(entropies) - depth, tree, terms, labeling)
    return rate
