"""The gains of a channel that holds still: one for each carrier, which turns at a steady rate.

The carrier offset turns all carriers alike, and the clock's error turns each in proportion to its
number. With both taken out, every known cell of a carrier measures the same gain. A Wiener filter
across the carriers then keeps only the delays at which there are paths.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..._support.jit import kernel
from ...dsp.arrays import Positions, Symbols
from .delays import TAPS_PER_SAMPLE, tap_responses
from .fit import CarrierWeights, ChannelFit
from .grid import KnownCells, OfdmFormat
from .synchroniser import turn_rows

Values = NDArray[np.complex128]
Reals = NDArray[np.float64]

_GAUSS_NEWTON_STEPS = 3
# A delay counts for its power less this many times that of the noise.
_NOISE_FACTOR = 2.5
_MIN_RELATIVE_NOISE = 1e-6


def fit_still(
    grid: OfdmFormat, cells: Symbols, known: KnownCells, weights: CarrierWeights
) -> ChannelFit:
    """Estimate the gains of some cells, given those that are known."""
    rows, columns = known.shape
    received = known.pick(cells)
    cell_weights = weights[known.columns]
    products = received * known.sent.conj() * cell_weights
    energies = (known.sent.real**2 + known.sent.imag**2) * cell_weights
    carrier_energies = np.bincount(known.columns, energies, columns).astype(float)
    middle_row = float(energies @ known.rows / energies.sum())

    # The phase grows in each row by `rates[0]`, and by `rates[1]` more for each carrier.
    rates = np.array([_strongest_rate(grid, known, products), 0.0])
    turned = np.empty(len(products), complex)
    sums = np.empty(columns, complex)
    _turn_back(products, known.rows, known.columns, middle_row, rates, turned, sums)

    energy = float((received.real**2 + received.imag**2) @ cell_weights) + 1e-30
    explained = (abs(sums) ** 2 / np.maximum(carrier_energies, 1e-30)).sum()
    noise_var = max(energy - explained, _MIN_RELATIVE_NOISE * energy)
    noise_var /= len(products) - grid.used_carriers
    analysis, synthesis, degrees_of_freedom = _wiener_filter(
        grid, sums, carrier_energies, noise_var
    )

    max_slope = 2 * np.pi * grid.max_clock_error * grid.row_samples / grid.size
    for _ in range(_GAUSS_NEWTON_STEPS):
        gains = sums @ analysis @ synthesis
        prior_weight = noise_var / max_slope**2
        _step(turned, energies, known.rows, known.columns, gains, middle_row, prior_weight, rates)
        _turn_back(products, known.rows, known.columns, middle_row, rates, turned, sums)

    all_gains = np.empty((rows, columns), np.complex64)
    all_gains[:] = sums @ analysis @ synthesis
    times = np.arange(rows) - middle_row
    turn_rows(all_gains, rates[0] * times, rates[1] * times)
    share = (degrees_of_freedom + 1) / len(products)
    return ChannelFit(all_gains, share, share, float(rates[0]) / (2 * np.pi))


def _strongest_rate(grid: OfdmFormat, known: KnownCells, products: Values) -> float:
    """The radians a row at which the carriers, each on its own, add up best."""
    rows, columns = known.shape
    if rows <= grid.pilot_spacing:
        return 0.0  # Nothing here tells it better than the preamble has.
    series = np.zeros((columns, fft.next_fast_len(2 * rows)), np.complex64)
    series[known.columns, known.rows] = products
    # A carrier's pilots cannot tell a rate from one that is a turn more in each of their periods.
    reach = series.shape[1] // (2 * grid.pilot_spacing)
    bins = np.arange(-reach, reach + 1)
    spectra = fft.fft(series, overwrite_x=True).take(bins, axis=1)
    return float(2 * np.pi * bins[(abs(spectra) ** 2).sum(axis=0).argmax()] / series.shape[1])


def _wiener_filter(
    grid: OfdmFormat, sums: Values, energies: Reals, noise_var: float
) -> tuple[Values, Values, float]:
    """Two matrices that take the carriers' sums to paths and on to gains, and the paths' number.

    The power of each delay is taken from the sums themselves.
    """
    responses = tap_responses(grid)
    total = energies.sum()
    powers = abs(responses @ sums.conj().astype(np.complex64)).astype(float) ** 2
    floor = noise_var * total
    is_path = (powers > _NOISE_FACTOR * floor) | (powers == powers.max())
    overlap = TAPS_PER_SAMPLE * grid.size / len(sums)
    priors = np.maximum(powers[is_path] - _NOISE_FACTOR * floor, 0.1 * floor) / (overlap * total**2)

    paths = responses[is_path].astype(complex)
    adjoint = paths.conj().T
    normal = (paths * energies) @ adjoint
    ridge = noise_var / priors
    normal.flat[:: len(normal) + 1] += ridge
    inverse = np.linalg.inv(normal)
    return adjoint @ inverse, paths, len(paths) - float(inverse.diagonal().real @ ridge)


@kernel
def _turn_back(
    products: Values,
    rows: Positions,
    columns: Positions,
    middle_row: float,
    rates: Reals,
    turned: Values,
    sums: Values,
) -> None:
    """Take the rates out of the known cells' products, and add those up for each carrier."""
    sums[:] = 0
    edge = len(sums) // 2
    for i in range(len(products)):
        angle = (rates[0] + rates[1] * (columns[i] - edge)) * (rows[i] - middle_row)
        turned[i] = products[i] * complex(math.cos(angle), -math.sin(angle))
        sums[columns[i]] += turned[i]


@kernel
def _step(
    turned: Values,
    energies: Reals,
    rows: Positions,
    columns: Positions,
    gains: Values,
    middle_row: float,
    prior_weight: float,
    rates: Reals,
) -> None:
    """Move the two rates by one Gauss-Newton step. A prior holds the second near 0."""
    # The normal equations are [[a, b], [b, c]] step = [p, q].
    a, b, c = 1e-60, 0.0, prior_weight
    p, q = 0.0, -prior_weight * rates[1]
    for i in range(len(turned)):
        gain = gains[columns[i]]
        time = rows[i] - middle_row
        carrier = columns[i] - len(gains) // 2
        gradient = (turned[i] * gain.conjugate()).imag * time
        curvature = energies[i] * (gain.real**2 + gain.imag**2) * time * time
        a += curvature
        b += curvature * carrier
        c += curvature * carrier * carrier
        p += gradient
        q += gradient * carrier
    determinant = a * c - b * b
    if determinant > 0:
        rates[0] += (c * p - b * q) / determinant
        rates[1] += (a * q - b * p) / determinant
