"""A least-squares equaliser that takes only the terms that the known symbols show to be worth it.

Each term that is fitted to N known symbols adds 1 / N to the noise. So terms are added one at a
time, for as long as they are significant: forward stepwise regression. On a clean channel that
leaves one tap, and costs nothing.
"""

import numpy as np
from numpy.typing import NDArray

from .._support.integers import round_up
from .._support.jit import inlined, kernel
from ..simd.complex_lanes import COMPLEX_LANES, inner_product
from ..simd.rows import rows_of
from .arrays import Positions, Symbols

Matrix = NDArray[np.complex128]

# More known symbols than this would gain under 0.02 dB.
_MAX_TRAINING_SYMBOLS = 4096
# An error below this share of the target is rounding noise.
_MIN_ERROR_SHARE = 1e-6
# If the chosen terms explain all but this share of another's energy, the rest is rounding noise.
_MIN_INDEPENDENT_SHARE = 1e-4
# Diagonal loading, as by noise at -50 dB. Without any noise, the terms are so nearly dependent that
# rounding in float32 could make their Gram matrix indefinite, and the weights huge.
_DIAGONAL_LOADING = 1e-5


def equalise(
    signals: Symbols,
    term_starts: NDArray[np.intp],
    positions: Positions,
    target: Symbols,
    significance: float = 4.0,
) -> Symbols:
    """The weighted sum of terms that comes closest to `target` at the known symbols.

    Args:
        signals: One flat array that holds all the terms. They may overlap, as a filter's taps do.
        term_starts: Term j has the value `signals[term_starts[j] + i]` at symbol i.
        positions: Which symbols are known.
        target: What the output should be at each of those.
        significance: A term must explain this many times what fitting it to noise would. A useless
            one does so with the probability exp(-significance).

    Returns:
        The output for every symbol from 0 to the last of `positions`.
    """
    output = np.zeros(positions[-1] + 1, np.complex64)
    if len(positions) > _MAX_TRAINING_SYMBOLS:
        subset = np.linspace(0, len(positions) - 1, _MAX_TRAINING_SYMBOLS).astype(np.intp)
        positions = positions[subset]
        target = target[subset]

    gram = _gram_matrix(signals, term_starts, positions, target)
    gram.flat[:: len(gram) + 1] *= 1 + _DIAGONAL_LOADING
    energies = gram.diagonal().real.copy()
    is_chosen = np.zeros(len(term_starts), bool)
    _fit_stepwise(gram, energies, significance / len(positions), is_chosen)

    weights = gram[:-1, -1][is_chosen].astype(np.complex64)
    for start, weight in zip(term_starts[is_chosen].tolist(), weights):
        output += weight * signals[start : start + len(output)]
    return output


def _gram_matrix(
    signals: Symbols, term_starts: NDArray[np.intp], positions: Positions, target: Symbols
) -> Matrix:
    """The inner products, over the known symbols, among the terms and (last) the target."""
    row_count = len(term_starts) + 1
    rows = np.zeros((row_count, round_up(len(positions), COMPLEX_LANES)), np.complex64)
    _gather_terms(signals, term_starts, positions, rows)
    rows[-1, : len(positions)] = target
    gram = np.empty((row_count, row_count), complex)
    _inner_products(rows.view(np.float32), gram)
    return gram


@kernel
def _gather_terms(
    signals: Symbols, term_starts: NDArray[np.intp], positions: Positions, rows: Symbols
) -> None:
    for term in range(len(term_starts)):
        for i in range(len(positions)):
            rows[term, i] = signals[term_starts[term] + positions[i]]


@kernel
def _inner_products(rows: NDArray[np.float32], gram: Matrix) -> None:
    """Write the product of each row's conjugate with each row. The rows have I and Q in turn."""
    for a in range(len(rows)):
        for b in range(a + 1):
            gram[a, b] = inner_product(rows_of(rows[a]), 0, rows_of(rows[b]), 0, rows.shape[1] // 2)
            gram[b, a] = gram[a, b].conjugate()


@kernel
def _fit_stepwise(
    gram: Matrix, energies: NDArray[np.float64], min_share: float, is_chosen: NDArray[np.bool_]
) -> None:
    """Choose terms, best first, and leave their weights in the last column of `gram`."""
    for _ in range(len(is_chosen)):
        term = _best_term(gram, energies, min_share, is_chosen)
        if term < 0:
            return
        is_chosen[term] = True
        _eliminate(gram, term)


@inlined
def _best_term(
    gram: Matrix, energies: NDArray[np.float64], min_share: float, is_chosen: NDArray[np.bool_]
) -> int:
    """The term that would lower the squared error most, or -1 if by under `min_share` of it."""
    target = len(is_chosen)
    squared_error = max(gram[target, target].real, _MIN_ERROR_SHARE * energies[target])
    best_term = -1
    best_reduction = min_share * squared_error
    for term in range(len(is_chosen)):
        independent_energy = gram[term, term].real
        if not is_chosen[term] and independent_energy > _MIN_INDEPENDENT_SHARE * energies[term]:
            reduction = abs(gram[term, target]) ** 2 / independent_energy
            if reduction > best_reduction:
                best_term = term
                best_reduction = reduction
    return best_term


@inlined
def _eliminate(gram: Matrix, pivot: int) -> None:
    """Take one step of Gauss-Jordan elimination."""
    scale = 1 / gram[pivot, pivot].real
    for column in range(len(gram)):
        gram[pivot, column] *= scale
    for row in range(len(gram)):
        if row != pivot:
            factor = gram[row, pivot]
            for column in range(len(gram)):
                gram[row, column] -= factor * gram[pivot, column]
