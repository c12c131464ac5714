"""One burst's samples, with the carrier's offset taken out and a symbol clock fitted to them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.integers import ceil_div
from ...dsp.arrays import Samples, Symbols
from ...dsp.drift import apply_drift, drift_resolution, likeliest_drift
from ...dsp.frequency import frequency_shift
from ...dsp.gain_tracking import GainTracker
from ...dsp.impulses import blank_impulses
from ...dsp.moments import mean_and_power
from ...dsp.timing import EARLY_LATE_OFFSET, timing_correction
from ...dsp.tones import cancel_tones
from ..interface import Detection
from .layout import BurstFormat, KnownSymbols
from .pulse import FILTER_HALF_SPAN, Pulse

# The preamble has given the frequency to within this many cycles over its own length.
_MAX_PREAMBLE_CYCLES = 0.256
# The drift is looked for up to this many cycles a symbol squared, and in up to this many symbols.
# One that changes the frequency by more cycles over a preamble than this would have hidden it.
_MAX_DRIFT = 1e-4
_MAX_PREAMBLE_DRIFT_CYCLES = 2.0
_MAX_DRIFT_SPAN = 100_000
# The clock is fitted to this many symbols, and then to four times as many, and so on. Each fit
# keeps the next within a fraction of a symbol. The drift needs one shorter span first.
_FIRST_TIMING_SPAN = 1200
_SPAN_GROWTH = 4
# Pilots far below the noise give a rougher fit, which holds less far. So do few pilots.
_WEAK_SPAN_GROWTH = 2
_THIN_SPAN_GROWTH = 1.3
_EARLY_AND_LATE = np.array([[-EARLY_LATE_OFFSET], [EARLY_LATE_OFFSET]])
# A step of the clock by more than this many symbols is only roughly right, and is repeated.
_MAX_EXACT_STEP = 0.15

# The mean is taken for DC if its power is this many times what the signal alone would give it.
_DC_SIGNIFICANCE = 8
_BLANKER_BLOCK_SYMBOLS = 16
# An interferer must hold its frequency for up to this many symbols.
_TONE_SYMBOLS = 8192
# An echo can double a part of the spectrum, so a tone must stand out further than noise would.
_TONE_THRESHOLD = 30


class Synchroniser:
    """Gives a burst's matched filter output at any of its symbols, and refines its symbol clock.

    Args:
        burst_format: The burst's format.
        pulse: Its pulse.
        samples: The stream from the detection's `start` on. It is not changed.
        detection: The first estimates.
        is_thorough: Whether to blank impulses, cancel tones and follow a drift.

    Attributes:
        tracker: A tracker for the gain that is left on the matched filter's output.
    """

    def __init__(
        self,
        burst_format: BurstFormat,
        pulse: Pulse,
        samples: Samples,
        detection: Detection,
        *,
        is_thorough: bool,
    ) -> None:
        preamble_length = len(burst_format.preamble)
        # Each of its blocks holds a pilot.
        block_length = burst_format.payload_pilot_spacing + 1
        self.tracker = GainTracker(block_length, _MAX_PREAMBLE_CYCLES / preamble_length)
        # The clock's fit takes the gain to hold still for this many symbols.
        self._memory = max(preamble_length / 2, 4.0 * block_length)
        self._pulse = pulse
        self._sps = pulse.samples_per_symbol
        self._detection = detection
        # Symbol i peaks at sample instant + i * period.
        self._instant = detection.instant
        self._period = float(self._sps)
        self._fitted_span = 0
        self._span_growth: float = _SPAN_GROWTH
        if burst_format.pilots_per_phase > 1:
            self._span_growth = _WEAK_SPAN_GROWTH
        if burst_format.thinning > 1:
            self._span_growth = _THIN_SPAN_GROWTH
        # The drift, in cycles a symbol squared, leaves the frequency as it is at its origin.
        self._follows_drift = is_thorough
        self._drift = 0.0
        self._drift_origin = preamble_length / 2
        self._max_drift = min(_MAX_DRIFT, _MAX_PREAMBLE_DRIFT_CYCLES / preamble_length**2)
        self._preamble_length = preamble_length

        # The matched filter's vectors reach past the end.
        padding = np.zeros(2 * FILTER_HALF_SPAN * self._sps, np.complex64)
        self._samples = np.concatenate(
            [samples.conj() if detection.is_inverted else samples, padding]
        )
        burst = self._samples[: len(samples)]
        self._remove_dc(burst)
        if is_thorough:
            self._remove_interference(burst)
        frequency_shift(burst, -detection.frequency / self._sps)

    @property
    def position(self) -> float:
        """Where in the stream the burst begins, in samples."""
        return self._detection.start + self._instant - FILTER_HALF_SPAN * self._sps

    def frequency_offset(self, residual: float) -> float:
        """The stream's CFO in cycles a sample, given the cycles a symbol that are left of it."""
        frequency = (self._detection.frequency + residual) / self._sps
        return -frequency if self._detection.is_inverted else frequency

    def matched_filter(self, symbol_times: NDArray[Any]) -> Symbols:
        """The matched filter's output at times that are counted in symbols from the first."""
        instants = self._instant + self._period * symbol_times
        return self._pulse.matched_filter(self._samples, instants)

    def dc_phasors(self, first_symbol: int, count: int) -> Symbols:
        """What removing the carrier's offset has made of the radio's DC, up to a factor."""
        phasors = np.ones(count, np.complex64)
        clock_rate = self._period / self._sps
        frequency_shift(phasors, -self._detection.frequency * clock_rate)
        if self._drift:
            apply_drift(phasors, -self._drift * clock_rate**2, self._drift_origin - first_symbol)
        return phasors

    def synchronise(self, known: KnownSymbols) -> None:
        """Fit the clock to ever longer beginnings of the burst, and last to all of it."""
        for span in self._spans(known.burst_length):
            beginning = known.before(span)
            if self._follows_drift and self._fitted_span < span <= _MAX_DRIFT_SPAN:
                self._fit_drift(beginning)
            if self._fit_clock(beginning) > _MAX_EXACT_STEP:
                self._fit_clock(beginning)
            self._fitted_span = span

    def _spans(self, burst_length: int) -> Iterator[int]:
        """The lengths of the beginnings that have not been fitted yet, and that of the burst."""
        span = _FIRST_TIMING_SPAN // _SPAN_GROWTH if self._follows_drift else _FIRST_TIMING_SPAN
        while span < burst_length:
            if span > max(self._fitted_span, self._preamble_length):
                yield span
            span = round(span * self._span_growth)
        yield burst_length

    def _remove_dc(self, samples: Samples) -> None:
        """Subtract the mean, unless it is only the signal's own. The equaliser takes the rest."""
        mean, power = mean_and_power(samples)
        if abs(mean) ** 2 * len(samples) / self._sps > _DC_SIGNIFICANCE * power:
            samples -= np.complex64(mean)

    def _remove_interference(self, samples: Samples) -> None:
        block_length = _BLANKER_BLOCK_SYMBOLS * self._sps
        if len(samples) < block_length:
            return
        blank_impulses(samples, block_length)
        row_count = ceil_div(len(samples), _TONE_SYMBOLS * self._sps)
        for row in np.array_split(samples, row_count):
            cancel_tones(row[None], 1 / self._sps, _TONE_THRESHOLD)

    def _fit_drift(self, known: KnownSymbols) -> None:
        """Take out of the samples any drift that the shorter spans could not resolve."""
        max_drift = self._max_drift
        if self._fitted_span:
            max_drift = 1.5 * drift_resolution(self._fitted_span)
        received = self.matched_filter(known.positions)
        blocks = self.tracker.measure(known.positions, received, known.sent)
        drift = likeliest_drift(self.tracker, blocks, self._drift_origin, max_drift)
        if drift:
            origin = self._detection.instant + self._drift_origin * self._sps
            apply_drift(self._samples, -drift / self._sps**2, origin)
            self._drift += drift

    def _fit_clock(self, known: KnownSymbols) -> float:
        """Correct the clock by these known symbols, and return the most that any has moved."""
        positions, sent = known
        early, late = self.matched_filter(positions + _EARLY_AND_LATE)
        rate_error = self._period / self._sps - 1
        delay, stretch = timing_correction(positions, sent, early, late, self._memory, rate_error)
        self._instant += self._period * delay
        self._period *= 1 + stretch
        return float(max(abs(delay), abs(delay + stretch * known.burst_length)))
