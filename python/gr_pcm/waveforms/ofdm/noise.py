"""The noise variance of each carrier, so that an interferer costs only those that it hits."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.jit import kernel
from ...dsp.arrays import Positions, Symbols
from .fit import CarrierWeights, ChannelFit
from .grid import KnownCells

Reals = NDArray[np.float64]

# A variance is taken to differ from the typical one if it is this many deviations away.
_DEVIATIONS = 4.0
# Any slope of the noise across the band is measured on at least this many cells.
_POOLED_CELLS = 100
_MIN_RELATIVE_NOISE = 1e-6


class Noise(NamedTuple):
    """What a fit leaves unexplained in the known cells.

    Attributes:
        variances: For each carrier.
        typical: The variance of a carrier with no interferer.
        persistence: How much each error resembles the carrier's last, from 0 to 1, beyond what
            chance explains. It shows a channel that has moved more than the fit has.
    """

    variances: Reals
    typical: float
    persistence: float

    @property
    def is_white(self) -> bool:
        """Whether all carriers have the same variance."""
        return bool(self.variances.max() == self.variances.min())

    @property
    def weights(self) -> CarrierWeights:
        """The weights that suit this noise."""
        return self.typical / self.variances


def measure_noise(cells: Symbols, known: KnownCells, fit: ChannelFit) -> Noise:
    """Compare the known cells with what a fit makes of them."""
    columns = cells.shape[1]
    energies = np.zeros(columns)
    counts = np.zeros(columns)
    scratch = np.zeros(columns, complex)
    arrays = cells, fit.gains, known.rows, known.columns, known.sent
    signal_energy, likeness = _compare(*arrays, scratch, energies, counts)
    persistence = likeness / (energies.sum() + 1e-30) - _DEVIATIONS / math.sqrt(len(known.sent))
    energies /= max(1 - fit.fitted_share, 0.1)
    energies += (_MIN_RELATIVE_NOISE * signal_energy / len(known.sent) + 1e-30) * counts

    # Each round sets more of the carriers that are hit aside, and so lowers the typical variance.
    own = energies / np.maximum(counts, 1)
    limits = _chance_factor(np.maximum(counts, 1))
    is_hit = np.zeros(columns, bool)
    for _ in range(4):
        typical = float(energies[~is_hit].sum() / counts[~is_hit].sum())
        was_hit, is_hit = is_hit, own > typical * limits
        if np.array_equal(is_hit, was_hit):
            break
    variances = np.where(is_hit, own, _smooth_floor(energies * ~is_hit, counts * ~is_hit, typical))
    return Noise(variances, typical, max(persistence, 0.0))


def _smooth_floor(energies: Reals, counts: Reals, typical: float) -> Reals | float:
    """The variance averaged over each carrier's neighbours, if that is not the same for all."""
    width = math.ceil(_POOLED_CELLS / counts.mean()) | 1
    if width >= len(counts):
        return typical
    window = np.ones(width)
    pooled_counts = np.convolve(counts, window, "same") + 1
    pooled = (np.convolve(energies, window, "same") + typical) / pooled_counts
    is_uneven = abs(np.log(pooled / typical)) > np.log(_chance_factor(pooled_counts))
    return pooled if is_uneven.any() else typical


def _chance_factor(counts: Reals) -> Reals:
    """How far the mean of so many squared errors may exceed their variance (Wilson-Hilferty)."""
    return np.asarray((1 + _DEVIATIONS / (3 * np.sqrt(counts))) ** 3)


@kernel
def _compare(
    cells: Symbols,
    gains: Symbols,
    rows: Positions,
    columns: Positions,
    sent: Symbols,
    latest: NDArray[np.complex128],
    energies: Reals,
    counts: Reals,
) -> tuple[float, float]:
    """Add up each carrier's squared errors. Return the signal's energy and the errors' likeness."""
    signal_energy = 0.0
    likeness = 0j
    for i in range(len(sent)):
        column = columns[i]
        expected = np.complex128(gains[rows[i], column] * sent[i])
        error = cells[rows[i], column] - expected
        signal_energy += expected.real**2 + expected.imag**2
        energies[column] += error.real**2 + error.imag**2
        counts[column] += 1
        gain_error = error * sent[i].conjugate()
        likeness += gain_error * latest[column].conjugate()
        latest[column] = gain_error
    return signal_energy, abs(likeness)
