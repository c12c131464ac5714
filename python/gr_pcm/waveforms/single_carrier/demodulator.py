"""From one burst's samples to its symbols: timing, equalisation, carrier and gain.

The code works where half of the raw decisions are wrong, so no loop here runs on decisions.
Everything is fed forward from known symbols: the preamble, the pilots, and whatever has been
decoded.
"""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...dsp.arrays import Positions, Samples, Symbols
from ...dsp.carrier import CarrierEstimator
from ...dsp.equaliser import equalise
from ...dsp.frequency import frequency_shift
from ...dsp.timing import EARLY_LATE_OFFSET, timing_correction
from ..interface import Detection, SymbolEstimates
from .layout import BurstFormat
from .pulse import FILTER_HALF_SPAN, Pulse

# The equaliser's taps are half a symbol apart, from this many symbols back to this many ahead.
EQUALISER_PAST = 9
EQUALISER_FUTURE = 4
# The equaliser draws on four signals: the matched filter's output on and between the symbols, the
# radio's own DC, and the mirror image that its I/Q imbalance makes.
_ON_TIME, _HALFWAY, _DC, _IMAGE = range(4)
_TAP_COUNT = 2 * (EQUALISER_PAST + EQUALISER_FUTURE) + 1
# Each term of the equaliser is one of those signals, read from some offset on.
_TERMS = [(_HALFWAY if tap % 2 else _ON_TIME, tap // 2) for tap in range(_TAP_COUNT)]
_TERMS += [(_DC, EQUALISER_PAST), (_IMAGE, EQUALISER_PAST)]
_TERM_SIGNALS, _TERM_OFFSETS = np.array(_TERMS).T

# The clock is fitted to this many symbols, and then to four times as many, and so on. Each fit
# keeps the next within a fraction of a symbol.
_FIRST_TIMING_SPAN = 1200
_TIMING_SPAN_GROWTH = 4
_EARLY_AND_LATE = np.array([[-EARLY_LATE_OFFSET], [EARLY_LATE_OFFSET]])

# The preamble has given the frequency to well within this many cycles a symbol.
_MAX_FREQUENCY_ERROR = 0.002

# The mean phase step between pilots has a length of 0.5 at an Es/N0 of 0 dB. For 96 pilots that are
# only noise, it passes this once in 400 times.
_MIN_PILOT_COHERENCE = 0.25

_MIN_GAIN = 1e-18
_MIN_NOISE_VAR = 1e-6


class _KnownSymbols(NamedTuple):
    """Where a burst's known symbols are, and what was sent there. A burst ends in a pilot."""

    positions: Positions
    sent: Symbols

    @classmethod
    def of_burst(cls, burst: Symbols) -> "_KnownSymbols":
        """Take them from a burst that has 0 for each unknown symbol."""
        (positions,) = (burst != 0).nonzero()
        return cls(positions, burst[positions])

    @property
    def burst_length(self) -> int:
        return int(self.positions[-1]) + 1

    def before(self, end: int) -> "_KnownSymbols":
        """Those among the burst's first `end` symbols."""
        count = self.positions.searchsorted(end)
        return _KnownSymbols(self.positions[:count], self.sent[:count])


class SingleCarrierDemodulator:
    """Recovers the symbols of one burst, and refines its symbol clock from call to call."""

    def __init__(
        self, burst_format: BurstFormat, pulse: Pulse, samples: Samples, detection: Detection
    ) -> None:
        self._format = burst_format
        # Each of its blocks holds a pilot.
        self._carrier = CarrierEstimator(burst_format.pilot_spacing + 1, _MAX_FREQUENCY_ERROR)
        self._pulse = pulse
        self._sps = pulse.samples_per_symbol
        self._detection = detection
        # Symbol i peaks at sample instant + i * period.
        self._instant = detection.instant
        self._period = float(self._sps)

        # Most of the DC goes here, and the equaliser takes the rest. Its taps reach past the end.
        decimated = samples[:: self._sps]
        dc = np.complex64(decimated.sum() / len(decimated))
        padding = (EQUALISER_FUTURE + 2 * FILTER_HALF_SPAN) * self._sps
        self._samples = np.zeros(len(samples) + padding, np.complex64)
        np.subtract(samples, dc, out=self._samples[: len(samples)])
        frequency_shift(self._samples, -detection.frequency / self._sps)

    def header_estimates(self) -> Iterator[SymbolEstimates]:
        """Estimate the header's symbols without the equaliser, and if asked again, with it."""
        layout = self._format.layout(0)
        known = _KnownSymbols.of_burst(layout.training)
        unequalised = self._matched_filter(np.arange(known.burst_length, dtype=np.float64))
        burst = self._correct_carrier_and_gain(unequalised, known)
        yield burst._replace(symbols=layout.extract_data(burst.symbols))

        burst = self._correct_carrier_and_gain(self._equalise(known), known)
        yield burst._replace(symbols=layout.extract_data(burst.symbols))

    def lasts_for(self, header: Symbols, symbol_count: int) -> bool:
        """Whether the pilots are there in the last three quarters of this much of the payload."""
        known = _KnownSymbols.of_burst(self._format.layout(symbol_count).insert_data(header))
        self._recover_timing(known)
        pilot_count = 3 * symbol_count // (4 * self._format.pilot_spacing)
        received = self._matched_filter(known.positions[-pilot_count:].astype(np.float64))
        # Phase steps need no carrier, and phases alone let no strong interferer outweigh the rest.
        phases = np.angle(received * known.sent[-pilot_count:].conj())
        steps = np.exp(1j * np.diff(phases)) * (received[1:] != 0)
        return bool(abs(steps.mean()) > _MIN_PILOT_COHERENCE)

    def payload_estimates(
        self, header: Symbols, symbol_count: int, known_payload: Symbols | None
    ) -> SymbolEstimates:
        """Estimate the payload's symbols, with the header and any decoded ones as pilots."""
        layout = self._format.layout(symbol_count)
        known_data = header if known_payload is None else np.concatenate([header, known_payload])
        known = _KnownSymbols.of_burst(layout.insert_data(known_data))
        self._recover_timing(known)
        burst = self._correct_carrier_and_gain(self._equalise(known), known)
        return burst._replace(symbols=layout.extract_data(burst.symbols)[len(header) :])

    def _matched_filter(self, symbol_times: NDArray[np.float64]) -> Symbols:
        """The matched filter's output at times that are counted in symbols from the first."""
        instants = self._instant + self._period * symbol_times
        return self._pulse.matched_filter(self._samples, instants)

    def _recover_timing(self, known: _KnownSymbols) -> None:
        """Fit the symbol clock to ever longer beginnings of the burst, and last to all of it."""
        span = _FIRST_TIMING_SPAN
        while span < known.burst_length:
            self._fit_clock(known.before(span))
            span *= _TIMING_SPAN_GROWTH
        self._fit_clock(known)

    def _fit_clock(self, known: _KnownSymbols) -> None:
        """Correct the clock's instant and period by these known symbols."""
        positions, sent = known
        early, late = self._matched_filter(positions + _EARLY_AND_LATE)
        carrier = self._carrier.phasors(positions, early + late, sent)
        rate_error = self._period / self._sps - 1
        delay, stretch = timing_correction(positions, sent, early, late, carrier, rate_error)
        self._instant += self._period * delay
        self._period *= 1 + stretch

    def _equalise(self, known: _KnownSymbols) -> Symbols:
        """All of the burst's symbols without echoes, DC or image, but still on their carrier."""
        positions, sent = known
        times = np.arange(-EQUALISER_PAST, known.burst_length + EQUALISER_FUTURE, dtype=np.float64)

        signals = np.ones((4, len(times)), np.complex64)
        signals[_ON_TIME] = self._matched_filter(times)
        signals[_HALFWAY] = self._matched_filter(times + 0.5)
        # Derotating the samples has set the DC turning, and the image twice as fast.
        frequency_shift(signals[_DC], -self._detection.frequency * self._period / self._sps)
        signals[_IMAGE] = signals[_ON_TIME].conj() * signals[_DC] * signals[_DC]

        carrier = self._carrier.phasors(
            positions, signals[_ON_TIME, EQUALISER_PAST:][positions], sent
        )
        term_starts = _TERM_SIGNALS * len(times) + _TERM_OFFSETS
        return equalise(signals.ravel(), term_starts, positions, sent * carrier[positions])

    def _correct_carrier_and_gain(self, symbols: Symbols, known: _KnownSymbols) -> SymbolEstimates:
        """Derotate and scale all of the burst's symbols in place, and measure the noise left."""
        positions, sent = known

        carrier = self._carrier.phasors(positions, symbols[positions], sent)
        symbols *= carrier.conj()
        mean_phase_step = cmath.phase(np.vdot(carrier[:-1], carrier[1:]))
        frequency = self._detection.frequency + mean_phase_step / (2 * np.pi)

        gain = _inner_product(sent, symbols[positions]) / _inner_product(sent, sent)
        symbols *= np.float32(1 / max(gain, _MIN_GAIN))

        errors = symbols[positions] - sent
        noise_var = max(_inner_product(errors, errors) / len(errors), _MIN_NOISE_VAR)
        first_peak = self._detection.start + round(self._instant)
        return SymbolEstimates(
            symbols=symbols,
            noise_var=noise_var,
            esn0_db=-10 * math.log10(noise_var),
            position=first_peak - FILTER_HALF_SPAN * self._sps,
            frequency_offset=frequency / self._sps,
        )


def _inner_product(a: Symbols, b: Symbols) -> float:
    """The real part of the sum of a's conjugate times b."""
    return float(np.vdot(a, b).real)
