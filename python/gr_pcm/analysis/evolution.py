"""Density evolution of the min-sum SC decoder.

Every sum here is of positive terms in a fixed order. Even a tiny probability is therefore right to
many digits and the same on every machine, which convolution by FFT would not give.

When only the first n positions are sent, a node's first positions have one density and the rest
another. That stays so all the way down the tree, and the two share their step size.
"""

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined, kernel
from ..polar.multilevel import transform_length
from ..simd.lowering import LANES
from ..simd.rows import peek, rows_of, window
from .densities import BINS, Level

# Level.density's bins, and then the probability of an infinite LLR.
Density = NDArray[np.float64]
_CERTAIN = 2 * BINS + 1

# An error probability below this counts as zero.
NEGLIGIBLE = 1e-15
# A sum's steps are doubled if this share of its errors would otherwise fall off the end.
_CLIPPED_SHARE = 1e-7
# Bins are passed over below this, which saves their work and keeps clear of denormal numbers.
_EMPTY = 1e-25


def bit_error_probabilities(level: Level, n: int, is_shortened: bool) -> NDArray[np.float64]:
    """For each position of u, the chance that SC gets it wrong when all earlier bits are right."""
    errors = np.zeros(transform_length(n))
    stack = np.zeros((len(errors).bit_length(), 2, _CERTAIN + 1))
    stack[-1, 0, :_CERTAIN] = level.density()
    stack[-1, 1, _CERTAIN if is_shortened else BINS] = 1
    _evolve(stack, n, np.zeros((3, 4 * BINS + LANES)), errors)
    return np.where(errors < NEGLIGIBLE, 0.0, errors)


@inlined
def _error_probability(density: Density, zero: int) -> float:
    error = density[zero] / 2
    for i in range(zero):
        error += density[i]
    return error


@inlined
def _f(a: Density, b: Density, child: Density) -> None:
    """The density of sign(a) sign(b) min(|a|, |b|)."""
    child[_CERTAIN] = a[_CERTAIN] * b[_CERTAIN]
    # The chances of a greater size: a's beyond this one, and b's from this one on.
    a_right, a_wrong, b_right, b_wrong = a[_CERTAIN], 0.0, b[_CERTAIN], 0.0
    for size in range(BINS, 0, -1):
        right, wrong = BINS + size, BINS - size
        b_right, b_wrong = b_right + b[right], b_wrong + b[wrong]
        agree = a[right] * b_right + a[wrong] * b_wrong + b[right] * a_right + b[wrong] * a_wrong
        differ = a[right] * b_wrong + a[wrong] * b_right + b[right] * a_wrong + b[wrong] * a_right
        child[right], child[wrong] = agree * (agree > _EMPTY), differ * (differ > _EMPTY)
        a_right, a_wrong = a_right + a[right], a_wrong + a[wrong]
    child[BINS] = a[BINS] * (b[BINS] + b_right + b_wrong) + b[BINS] * (a_right + a_wrong)


@inlined
def _support(density: Density) -> tuple[int, int]:
    start, end = 0, _CERTAIN
    while start < end and density[start] <= _EMPTY:
        start += 1
    while start < end and density[end - 1] <= _EMPTY:
        end -= 1
    return start, end


@inlined
def _g(a: Density, b: Density, padded: Density, sums: Density) -> bool:
    """The density of a + b where it is finite, and whether it needs steps twice as long."""
    (a_start, a_end), (b_start, b_end) = _support(a), _support(b)
    for i in range(_CERTAIN):
        padded[LANES + i] = b[i]
    others, weights = rows_of(padded), rows_of(a)
    for first in range(0, len(sums), LANES):
        block = others[0]  # Zeros.
        for i in range(max(a_start, first + 1 - b_end), min(a_end, first + LANES - b_start)):
            block = block + window(others, LANES + first - i) * peek(weights, i)
        rows_of(sums)[first // LANES] = block
    return _error_probability(sums, BINS) > _CLIPPED_SHARE * _error_probability(sums, 2 * BINS)


@inlined
def _rebin(sums: Density, is_doubled: bool, certain: float, child: Density) -> None:
    if is_doubled:
        for i in range(_CERTAIN):
            child[i] = sums[2 * i]
        for i in range(_CERTAIN - 1):
            child[i] += sums[2 * i + 1] / 2
            child[i + 1] += sums[2 * i + 1] / 2
    else:
        below = above = 0.0
        for i in range(_CERTAIN):
            child[i] = sums[BINS + i]
        for i in range(BINS):
            below, above = below + sums[i], above + sums[3 * BINS + 1 + i]
        child[0] += below
        child[2 * BINS] += above
    child[_CERTAIN] = certain


@inlined
def _sum_error_probability(a: Density, b: Density) -> float:
    """That of a + b, without its density. Half of all sums are at leaves, and need no more."""
    error = below = 0.0
    for i in range(_CERTAIN):
        error += a[2 * BINS - i] * (below + b[i] / 2)
        below += b[i]
    return error


@kernel
def _evolve(stack: Density, n: int, sums: Density, errors: NDArray[np.float64]) -> None:
    """Visit the tree depth first. `stack[s]` is the two densities of the current node of 2^s.

    In a node of 2^s positions, the first (n - 1) % 2^s + 1 have the first density. A child takes
    its first density from the first and the middle one, and its second from that and the second.
    """
    stage, position, is_right = len(stack) - 1, 0, False
    while True:
        node, child, half = stack[stage], stack[stage - 1], 1 << stage - 1
        firsts = (n - 1) % (2 * half) + 1
        middle, kinds = int(firsts <= half), 1 + (firsts % half > 0)
        if not is_right:
            for kind in range(kinds):
                _f(node[kind & middle], node[kind | middle], child[kind])
        elif stage > 1:
            is_doubled = False
            for kind in range(kinds):
                is_doubled |= _g(node[kind & middle], node[kind | middle], sums[2], sums[kind])
            for kind in range(kinds):
                _rebin(sums[kind], is_doubled, node[kind | middle, _CERTAIN], child[kind])

        error = 0.0
        if is_right and stage == 1:
            error = _sum_error_probability(node[0], node[middle])
        else:
            for kind in range(kinds):
                error += _error_probability(child[kind], BINS)
        stage -= 1
        # A stage at most doubles the error probability, so a good enough node ends the descent.
        is_right = stage == 0 or error * half < NEGLIGIBLE
        if is_right:
            errors[position] = error
            position += half
            if position == len(errors):
                return
            while not position >> stage & 1:
                stage += 1
            stage += 1
