"""Density evolution of the min-sum SC decoder.

Every sum here is of positive terms in a fixed order. Even a tiny probability is therefore right to
many digits and the same on every machine, which convolution by FFT would not give.
"""

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined, kernel
from .densities import BINS, levels_of

Density = NDArray[np.float64]

# An error probability below this counts as zero.
NEGLIGIBLE = 1e-15
# A sum's steps are doubled if this share of its errors would otherwise fall off the end.
_CLIPPED_SHARE = 1e-7
# Bins are emptied below this, which saves their work and keeps clear of denormal numbers.
_EMPTY = 1e-40


def bit_error_probabilities(
    labelled_points: NDArray[np.float64], n: int, noise_var: float
) -> NDArray[np.float64]:
    """Shape (m, n): the chance that SC gets each bit wrong when all earlier bits are right."""
    levels = levels_of(labelled_points, noise_var)
    errors = np.zeros((len(levels), n))
    stack, sums = np.empty((n.bit_length(), 2 * BINS + 1)), np.empty(4 * BINS + 1)
    for level, row in zip(levels, errors):
        stack[-1] = level.density()
        _evolve(stack, sums, row)
    return np.where(errors < NEGLIGIBLE, 0.0, errors)


@inlined
def _error_probability(density: Density, zero: int) -> float:
    error = density[zero] / 2
    for i in range(zero):
        error += density[i]
    return error


@inlined
def _f(parent: Density, child: Density) -> None:
    """The density of sign(a) sign(b) min(|a|, |b|)."""
    right_beyond = wrong_beyond = 0.0
    for size in range(BINS, 0, -1):
        right, wrong = parent[BINS + size], parent[BINS - size]
        right_pair, wrong_pair = right + 2 * right_beyond, wrong + 2 * wrong_beyond
        child[BINS + size] = right * right_pair + wrong * wrong_pair
        child[BINS - size] = right * wrong_pair + wrong * right_pair
        right_beyond += right
        wrong_beyond += wrong
    child[BINS] = parent[BINS] * (parent[BINS] + 2 * (right_beyond + wrong_beyond))


@inlined
def _g(parent: Density, child: Density, sums: Density) -> None:
    """The density of a + b, on the same steps or on steps twice as long."""
    end = 0
    for i in range(len(parent)):
        child[i] = sums[2 * i] = sums[max(2 * i - 1, 0)] = 0.0
        if parent[i] > _EMPTY:
            end = i + 1
        else:
            parent[i] = 0.0
    for i in range(end):
        if parent[i] > 0:
            sums[2 * i] += parent[i] * parent[i]
            twice, others, targets = 2 * parent[i], parent[i + 1 : end], sums[2 * i + 1 :]
            for j in range(len(others)):
                targets[j] += twice * others[j]

    if _error_probability(sums, BINS) > _CLIPPED_SHARE * _error_probability(sums, 2 * BINS):
        for i in range(len(sums)):
            child[i // 2] += sums[i] / 2
            child[(i + 1) // 2] += sums[i] / 2
    else:
        for i in range(len(sums)):
            child[min(max(i - BINS, 0), 2 * BINS)] += sums[i]


@kernel
def _evolve(stack: NDArray[np.float64], sums: Density, errors: NDArray[np.float64]) -> None:
    """Visit the tree depth first. Row s of `stack` is the density of the current node of 2^s."""
    stage, position = len(stack) - 1, 0
    while True:
        error = _error_probability(stack[stage], BINS)
        # A stage at most doubles the error probability, so a good enough node ends the descent.
        if stage > 0 and error * (1 << stage) >= NEGLIGIBLE:
            _f(stack[stage], stack[stage - 1])
            stage -= 1
            continue
        errors[position] = error
        position += 1 << stage
        if position == len(errors):
            return
        while not position >> stage & 1:
            stage += 1
        _g(stack[stage + 1], stack[stage], sums)
