"""Equalising a frame of OFDM symbols without deciding any of its data.

A coded signal is received where decisions on single symbols are mostly wrong, so only the preamble
and the pilots are used:

1. The preamble's noisy estimate of the channel is fitted with as few echoes as explain it.
2. The pilots give the drift of the sample clock, and then each OFDM symbol's common phase.
3. What is left on the pilots is the noise, which is taken to be white.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from .._support.integers import ceil_div
from .arrays import Symbols
from .equaliser import equalise
from .gain_tracking import GainTracker
from .ofdm_carriers import CarrierPlan

# A row for each OFDM symbol, and a column for each carrier.
Grid = NDArray[np.complex64]

# The variance of a symbol about which nothing is known.
ERASED_NOISE_VAR = 1e9

# The channel is fitted in bands of up to this many bins, so that a long FFT stays cheap.
_BAND_BINS = 64
# A band with fewer estimates than this cannot tell an echo from noise, and is left as it is.
_MIN_BAND_ESTIMATES = 16
_MAX_CLOCK_ERROR = 100e-6
# The drift of the clock over a whole frame, in samples.
_MAX_DRIFT = 4.0
_DRIFT_STEP = 0.125
# What Schmidl and Cox's estimate may leave of the frequency offset, in cycles an OFDM symbol.
_MAX_FREQUENCY = 0.2
# An OFDM symbol counts as this many of the tracker's symbols, since its models suit such a spacing.
_SYMBOL_SPACING = 16


class Equalised(NamedTuple):
    """A frame's data symbols, in the order in which they were sent, and the variance of each."""

    symbols: Symbols
    noise_var: NDArray[np.float32]


class FrameEqualiser:
    """Equalises frames of one format. The channel's echoes must hold still during a frame.

    Args:
        plan: Where the data and the pilots are.
        cp_len: The length of the cyclic prefix, in samples.
    """

    def __init__(self, plan: CarrierPlan, cp_len: int) -> None:
        self._plan = plan
        self._cp_len = arguments.integer("cp_len", cp_len, 0, plan.fft_len)
        self._symbol_samples = plan.fft_len + self._cp_len
        # Each bin's frequency, in cycles a sample.
        self._frequencies = (np.arange(plan.fft_len) - plan.fft_len // 2) / plan.fft_len
        self._tracker = GainTracker(_SYMBOL_SPACING, _MAX_FREQUENCY / _SYMBOL_SPACING)
        self._bands = _bands(plan, self._cp_len)

    def equalise(self, frame: Grid, taps: Symbols, carrier_offset: int = 0) -> Equalised:
        """Equalise one frame. A value that is not finite counts as an erasure.

        Args:
            frame: The shifted FFT of each OFDM symbol.
            taps: The channel's gain in each bin just before the frame, with its noise.
            carrier_offset: By how many bins the frame, but not `taps`, is shifted upwards.
        """
        frame = self._without_offset(frame, carrier_offset)
        is_known = np.isfinite(frame)
        frame[~is_known] = 0
        pilot_bins = self._plan.pilot_bins
        pilots = self._plan.pilots(len(frame)) * is_known[:, pilot_bins]
        received_pilots = frame[:, pilot_bins]

        channel = self._smoothed(taps)
        gains = channel * self._clock_phasors(received_pilots, channel[pilot_bins] * pilots)
        gains *= self._common_phasors(received_pilots, gains[:, pilot_bins] * pilots)
        errors = (received_pilots - gains[:, pilot_bins] * pilots)[pilots != 0]
        noise_var = np.mean(_power(errors)) if errors.size else math.inf

        data = self._plan.data_indices(len(frame))
        data_gains = (gains * is_known).ravel()[data]
        with np.errstate(all="ignore"):
            symbols = (frame.ravel()[data] / data_gains).astype(np.complex64)
            variances = noise_var / _power(data_gains)
        is_usable = (variances < ERASED_NOISE_VAR) & np.isfinite(symbols)
        return Equalised(
            np.where(is_usable, symbols, np.complex64(0)),
            np.where(is_usable, variances, ERASED_NOISE_VAR).astype(np.float32),
        )

    def _without_offset(self, frame: Grid, carrier_offset: int) -> Grid:
        """A copy of the frame, shifted back, and without the phase that each prefix has added."""
        prefixes = np.arange(1, len(frame) + 1)[:, None]
        cycles = prefixes * carrier_offset * self._cp_len / self._plan.fft_len
        with np.errstate(all="ignore"):
            return np.roll(frame, -carrier_offset, axis=1) * _phasors(-cycles)

    def _smoothed(self, taps: Symbols) -> Symbols:
        """The channel's gain in each bin, with less noise."""
        channel = np.where(np.isfinite(taps), taps, 0).astype(np.complex64)
        for band in self._bands:
            band.smooth(channel)
        return channel

    def _clock_phasors(self, received: Grid, expected: Grid) -> Grid:
        """How the drift of the sample clock has turned every bin, from the pilots."""
        symbol_count = len(received)
        elapsed = np.arange(1, symbol_count + 1)[:, None] / symbol_count
        pilot_cycles = elapsed * self._frequencies[self._plan.pilot_bins]
        products = received * expected.conj().astype(complex)

        limit = min(_MAX_CLOCK_ERROR * symbol_count * self._symbol_samples, _MAX_DRIFT)
        drifts = np.linspace(-limit, limit, 2 * math.ceil(limit / _DRIFT_STEP) + 1)
        # The right drift lines up each symbol's pilots with each other, whatever its common phase.
        alignments = [
            _power((products * _phasors(-drift * pilot_cycles)).sum(axis=1)).sum()
            for drift in drifts
        ]
        is_observable = np.count_nonzero(products, axis=1).max() > 1
        drift = _peak(drifts, np.array(alignments)) if is_observable else 0.0
        return _phasors(drift * elapsed * self._frequencies)

    def _common_phasors(self, received: Grid, expected: Grid) -> Grid:
        """The phase that all bins of an OFDM symbol share, as a column, from the pilots."""
        correlations = (received * expected.conj().astype(complex)).sum(axis=1)
        scaled = (correlations / (np.abs(correlations).max() or 1)).astype(np.complex64)
        positions = _SYMBOL_SPACING * np.arange(len(scaled))
        gains = self._tracker.track(positions, scaled, np.ones_like(scaled)).values
        return _phasors(np.angle(gains[positions, None]) / (2 * np.pi))


class _Band:
    """Neighbouring bins, whose gains are fitted as a sum of echoes.

    Only the data's bins are trusted. The stock header equaliser brings those up to date and leaves
    the pilots' as they were, so that a frequency offset turns the two apart.
    """

    def __init__(
        self, data_bins: NDArray[np.intp], pilot_bins: NDArray[np.intp], fft_len: int, cp_len: int
    ) -> None:
        self._data_bins = data_bins
        self._bins = np.concatenate([np.setdiff1d(pilot_bins, data_bins), data_bins])
        self._known = np.arange(len(self._bins) - len(data_bins), len(self._bins))
        # The delays are half of the band's resolution apart. They cover the prefix, and half as
        # much again on either side, for a frame that was found early or late.
        step = max(fft_len / _BAND_BINS, 1) / 2
        margin = max(cp_len / 2, 8 * step)
        delays = np.arange(-margin, min(cp_len + margin + step, fft_len - margin), step)
        self._echoes = _phasors(-np.outer(delays, self._bins) / fft_len).ravel()
        self._echo_starts = len(self._bins) * np.arange(len(delays))

    def smooth(self, channel: Symbols) -> None:
        """Replace the gains of the band's bins, in place."""
        estimates = channel[self._data_bins].astype(complex)
        scale = np.abs(estimates).max()
        if scale > 0:
            target = (estimates / scale).astype(np.complex64)
            fit = equalise(self._echoes, self._echo_starts, self._known, target)
            channel[self._bins] = scale * fit


def _bands(plan: CarrierPlan, cp_len: int) -> list[_Band]:
    """Cut the data's bins into bands of equal width, and give those that can be smoothed."""
    first = int(plan.data_bins[0])
    end = int(plan.data_bins[-1]) + 1
    edges = np.linspace(first, end, ceil_div(end - first, _BAND_BINS) + 1)[1:-1]
    data = np.split(plan.data_bins, np.searchsorted(plan.data_bins, edges))
    pilots = np.split(plan.pilot_bins, np.searchsorted(plan.pilot_bins, edges))
    return [
        _Band(data_bins, pilot_bins, plan.fft_len, cp_len)
        for data_bins, pilot_bins in zip(data, pilots)
        if len(data_bins) >= _MIN_BAND_ESTIMATES
    ]


def _peak(grid: NDArray[np.floating], values: NDArray[np.float64]) -> float:
    """Where values on an even grid are greatest, by a parabola through the highest three."""
    best = int(np.argmax(values))
    if best in (0, len(grid) - 1):
        return float(grid[best])
    below, top, above = values[best - 1 : best + 2]
    fraction = (above - below) / (2 * (2 * top - below - above))
    return float(grid[best] + fraction * (grid[1] - grid[0]))


def _phasors(cycles: NDArray[np.float64]) -> Grid:
    return np.exp(2j * np.pi * cycles).astype(np.complex64)


def _power(values: NDArray[np.complexfloating]) -> NDArray[np.float64]:
    return np.abs(values).astype(float) ** 2
