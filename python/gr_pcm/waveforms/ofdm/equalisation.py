"""Cells over their gains: the data symbols, and the noise variance that this leaves in each."""

import numpy as np
from numpy.typing import NDArray

from ..._support.jit import kernel
from ...dsp.arrays import Positions, Symbols
from ...dsp.moments import mean_and_power

Floats = NDArray[np.float32]

# A row has met a crash of noise if its power is this many times what its gains and noise explain.
_CRASH_FACTOR = 2.5
# A fade is taken to be no deeper than this share of the mean power.
_DEEPEST_FADE = 1e-6
_MAX_NOISE_VAR = 1e6
# Variances with less than this relative deviation are given as one. That decodes faster, and costs
# 0.02 dB at most.
_FLAT_DEVIATION = 0.1


def equalise(
    cells: Symbols,
    gains: Symbols,
    variances: NDArray[np.float64],
    places: Positions,
    scrambling: Symbols,
) -> tuple[Symbols, float | Floats, float]:
    """The symbols at some places of a grid, their noise variances, and the gains' mean power.

    Args:
        cells: The grid.
        gains: The gain of each of its cells.
        variances: The variance of each carrier's noise.
        places: The symbols' places in the flattened grid.
        scrambling: What each of them was multiplied by.
    """
    power = mean_and_power(gains.ravel())[1] + 1e-30
    all_symbols = np.empty_like(cells)
    all_noise_vars = np.empty(cells.shape, np.float32)
    least = _DEEPEST_FADE * power
    mean, mean_square = _divide(cells, gains, variances, least, all_symbols, all_noise_vars)
    symbols = np.empty(len(places), np.complex64)
    _descramble(all_symbols.ravel(), places, scrambling, symbols)
    is_flat = mean_square < (1 + _FLAT_DEVIATION**2) * mean**2
    return symbols, mean if is_flat else all_noise_vars.take(places), power


@kernel
def _divide(
    cells: Symbols,
    gains: Symbols,
    variances: NDArray[np.float64],
    min_power: float,
    symbols: Symbols,
    noise_vars: Floats,
) -> tuple[float, float]:
    """Write each cell's symbol and noise variance, and return the variances' first two moments."""
    total = 0.0
    total_square = 0.0
    columns = cells.shape[1]
    for row in range(len(cells)):
        explained = 0.0
        received = 0.0
        for column in range(columns):
            gain = gains[row, column]
            cell = cells[row, column]
            explained += gain.real * gain.real + gain.imag * gain.imag + variances[column]
            received += cell.real * cell.real + cell.imag * cell.imag
        crash = (received - explained) / columns if received > _CRASH_FACTOR * explained else 0.0

        for column in range(columns):
            gain = gains[row, column]
            factor = 1 / (gain.real * gain.real + gain.imag * gain.imag + min_power)
            inverse = np.complex64(complex(gain.real * factor, -gain.imag * factor))
            symbols[row, column] = cells[row, column] * inverse
            noise_var = min((variances[column] + crash) * factor, _MAX_NOISE_VAR)
            noise_vars[row, column] = noise_var
            total += noise_var
            total_square += noise_var * noise_var
    return total / cells.size, total_square / cells.size


@kernel
def _descramble(cells: Symbols, places: Positions, scrambling: Symbols, symbols: Symbols) -> None:
    for i in range(len(places)):
        symbols[i] = cells[np.uint64(places[i])] * scrambling[i].conjugate()
