"""A least-squares equaliser that takes only the terms that the known symbols show to be worth it.

Each term that is fitted to N known symbols adds 1 / N to the noise. So on a clean channel it has
one tap, and costs nothing.
"""

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from ..simd.lowering import LANES
from ..simd.primitives import complex_total, splat, swap, total
from ..simd.rows import rows_of
from .layout import Symbols

# A term must explain this many times what fitting it to noise would, which happens to one in 50.
_SIGNIFICANT = 4.0
# More known symbols than this would gain under 0.02 dB.
_MOST_KNOWN = 4096


def equalised(
    pool: Symbols, starts: NDArray[np.intp], positions: NDArray[np.intp], wanted: Symbols
) -> Symbols:
    """The sum of multiples of terms that comes closest to `wanted` at `positions`.

    Term j is `pool[starts[j]:]`, and the sum runs to the last of `positions`.
    """
    output = np.zeros(positions[-1] + 1, np.complex64)
    if len(positions) > _MOST_KNOWN:
        some = np.linspace(0, len(positions) - 1, _MOST_KNOWN).astype(np.intp)
        positions, wanted = positions[some], wanted[some]
    count = len(positions)
    rows = np.zeros((len(starts) + 1, count + -count % (LANES // 2)), np.complex64)
    rows[-1, :count] = wanted
    _gather(pool, starts, positions, rows)
    products, is_used = np.empty((len(rows), len(rows)), complex), np.zeros(len(starts), bool)
    _inner_products(rows.view(np.float32), products)
    _select(products, products.diagonal().real.copy(), count, is_used)
    for start, weight in zip(
        starts[is_used].tolist(), products[:-1, -1][is_used].astype(np.complex64)
    ):
        output += weight * pool[start : start + len(output)]
    return output


@kernel
def _gather(
    pool: Symbols, starts: NDArray[np.intp], positions: NDArray[np.intp], rows: Symbols
) -> None:
    for term in range(len(starts)):
        for i in range(len(positions)):
            rows[term, i] = pool[starts[term] + positions[i]]


@kernel
def _inner_products(parts: NDArray[np.float32], products: NDArray[np.complex128]) -> None:
    """Of each row's conjugate with each row. The rows have I and Q in turn."""
    for a in range(len(parts)):
        for b in range(a + 1):
            first, second = rows_of(parts[a]), rows_of(parts[b])
            straight = crossed = splat(0.0)
            for v in range(parts.shape[1] // LANES):
                straight = straight + first[v] * second[v]
                crossed = crossed + first[v] * swap(second[v], 1)
            halves = complex_total(crossed)
            products[a, b] = complex(total(straight), halves.real - halves.imag)
            products[b, a] = products[a, b].conjugate()


@kernel
def _select(
    products: NDArray[np.complex128],
    energies: NDArray[np.float64],
    count: int,
    is_used: NDArray[np.bool_],
) -> None:
    """Gauss-Jordan elimination on the best term first. The weights end up in the last column."""
    last = len(is_used)
    for _ in range(last):
        best, best_gain = -1, _SIGNIFICANT * max(products[last, last].real / count, 1e-6)
        for term in range(last):
            # What single precision leaves of a term that the others explain is rounding noise.
            if not is_used[term] and products[term, term].real > 1e-4 * energies[term]:
                gain = abs(products[term, last]) ** 2 / products[term, term].real
                if gain > best_gain:
                    best, best_gain = term, gain
        if best < 0:
            return
        is_used[best], scale = True, 1 / products[best, best].real
        for column in range(last + 1):
            products[best, column] *= scale
        for row in range(last + 1):
            factor = products[row, best] * (row != best)
            for column in range(last + 1):
                products[row, column] -= factor * products[best, column]
