"""Correlating a block of samples with the preamble, at many lags and carrier offsets."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..._support.integers import round_up
from ..._support.jit import kernel
from ...dsp.arrays import Samples
from ...simd.complex_lanes import COMPLEX_LANES, inner_product
from ...simd.lowering import LANES
from ...simd.rows import rows_of
from .grid import OfdmFormat
from .synthesis import synthesise

Floats = NDArray[np.float32]

# A block is this many preambles long. Its bins are then close enough to be the offsets tried.
_BLOCK_PREAMBLES = 2.25
# No bin of a block's spectrum keeps more than this many times the median power. That cuts tones
# out, and makes speech look more like noise.
_MAX_BIN_POWER = 3
# The energy under a preamble counts as at least this share of its block's, since cutting bins
# leaks a little into exact silence.
_MIN_ENERGY_SHARE = 1e-5
# A longer preamble than this is correlated faster by FFT.
MAX_DIRECT_LENGTH = 700


class Correlations(NamedTuple):
    """The part of a block's energy that the preamble explains.

    Attributes:
        shares: A row for each offset and a column for each lag, with a vector of zeros to spare.
        frequencies: Each row's offset, in cycles a sample.
        step: The distance between those, or 0 if they are too far apart to interpolate.
    """

    shares: Floats
    frequencies: NDArray[np.float64]
    step: float = 0.0


class MatchedFilters:
    """The filters that match one format's preamble.

    Attributes:
        length: The preamble's, in samples.
        block: The length of a block.
        lags: How many lags of a block are correlated.
    """

    def __init__(self, grid: OfdmFormat) -> None:
        self.length = grid.preamble_rows * grid.row_samples
        self.block = fft.next_fast_len(round(_BLOCK_PREAMBLES * self.length) + grid.prefix + 2)
        self.lags = self.block - self.length
        self._row_samples = grid.row_samples
        preamble = synthesise(grid, grid.layout(0).training[: grid.preamble_rows])[: self.length]
        preamble /= np.linalg.norm(preamble)

        reach = math.ceil(grid.max_frequency * self.block) + 1
        self._frequencies = np.arange(-reach, reach + 1) / self.block
        spectrum = fft.fft(preamble, self.block).conj()
        self._spectra = np.array([np.roll(spectrum, shift) for shift in range(-reach, reach + 1)])
        band_edge = len(grid.carriers) / grid.size / 2 + grid.max_frequency
        self._is_in_band = abs(fft.fftfreq(self.block)) <= band_edge

        # These offsets are whole turns a row apart, so the preamble's repetition cannot tell them.
        reach = math.ceil(grid.max_frequency * grid.row_samples - 0.5)
        self._aliases = np.arange(-reach, reach + 1) / grid.row_samples
        templates = preamble * np.exp(2j * np.pi * np.outer(self._aliases, range(self.length)))
        padding = round_up(self.length, COMPLEX_LANES) - self.length
        self._templates = np.pad(templates, ((0, 0), (0, padding))).astype(np.complex64)

    def at_every_offset(self, block: Samples) -> Correlations:
        """Correlate by FFT, with any tones cut out."""
        spectrum = fft.fft(block) * self._is_in_band
        magnitudes = abs(spectrum)
        in_band = magnitudes[self._is_in_band]
        in_band.partition(len(in_band) // 2)
        limit = float(in_band[len(in_band) // 2]) * _MAX_BIN_POWER**0.5
        # Any scale will do, and this one keeps all powers within single precision.
        spectrum /= np.maximum(magnitudes, max(limit, 1e-30))
        correlations = fft.ifft(self._spectra * spectrum, overwrite_x=True)
        shares = self._shares(correlations, fft.ifft(spectrum))
        return Correlations(shares, self._frequencies, 1 / self.block)

    def at_turn(self, block: Samples, turn: float) -> Correlations:
        """Correlate directly, at the offsets that turn the carrier by these radians in a row."""
        frequency = turn / (2 * math.pi * self._row_samples)
        derotated = np.zeros(self.block + COMPLEX_LANES, np.complex64)
        correlations = np.empty((len(self._aliases), self.lags), np.complex64)
        _correlate(block, frequency, self._templates, derotated, correlations)
        shares = self._shares(correlations, derotated[: self.block])
        return Correlations(shares, self._aliases + frequency)

    def _shares(self, correlations: Samples, block: Samples) -> Floats:
        shares = np.zeros((len(correlations), self.lags + LANES), np.float32)
        _divide_by_energies(correlations, block, self.length, self.lags, shares)
        return shares


@kernel
def _correlate(
    block: Samples, frequency: float, templates: Samples, derotated: Samples, correlations: Samples
) -> None:
    """Take a block's DC and an offset out, scale it to a power of 1, and correlate it."""
    mean = 0j
    for value in block:
        mean += value / len(block)
    energy = 1e-60
    for value in block:
        energy += (value - mean).real ** 2 + (value - mean).imag ** 2
    phasor = complex(math.sqrt(len(block) / energy))
    step = cmath.exp(-2j * math.pi * frequency)
    for i in range(len(block)):
        derotated[i] = (block[i] - mean) * phasor
        phasor *= step

    samples = rows_of(derotated.view(np.float32))
    for row in range(len(templates)):
        template = rows_of(templates[row].view(np.float32))
        for lag in range(correlations.shape[1]):
            correlations[row, lag] = inner_product(template, 0, samples, lag, templates.shape[1])


@kernel
def _divide_by_energies(
    correlations: Samples, block: Samples, length: int, lags: int, shares: Floats
) -> None:
    """Write each correlation's power over the energy of the `length` samples from its lag on."""
    total = 1e-20
    energy = 0.0
    for i in range(len(block)):
        total += block[i].real ** 2 + block[i].imag ** 2
        if i == length - 1:
            energy = total
    factors = shares[-1, :lags]  # The last row serves as scratch memory until its turn.
    for lag in range(len(factors)):
        factors[lag] = 1 / (abs(energy) + _MIN_ENERGY_SHARE * total)
        entering = block[lag + length]
        energy += entering.real**2 + entering.imag**2 - block[lag].real ** 2 - block[lag].imag ** 2
    for row in range(len(shares)):
        values = correlations[row]
        output = shares[row]
        for lag in range(len(factors)):
            value = values[lag]
            output[lag] = (value.real * value.real + value.imag * value.imag) * factors[lag]
