"""From one burst's samples to its symbols, each with its noise variance.

The code works where half of the raw decisions are wrong, so no loop here runs on decisions.
Everything is fed forward from known symbols: the preamble, the pilots, and whatever has been
decoded.

Most bursts need only a clock and a gain. The costlier methods are kept for those that fail, or
whose errors show echoes or a tone.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...dsp.arrays import Samples, Symbols
from ...dsp.error_structure import error_structure
from ...dsp.gain_tracking import divide_by_gains, mean_power
from ..interface import Detection, SymbolEstimates
from .equalisation import LONG_EQUALISER, SHORT_EQUALISER, Taps, equalised_symbols
from .layout import BurstFormat, KnownSymbols, Layout
from .pulse import Pulse
from .synchroniser import Synchroniser

# A probe for a payload spans this many groups of pilots or more, and looks at three quarters.
MIN_PROBE_GROUPS = 128
# The mean phase step between groups has a length of 0.5 if each has an SNR of 0 dB. For 96 groups
# that are only noise, it passes this once in 400 times.
_MIN_PILOT_COHERENCE = 0.25
# A header that fails is tried at frequencies this many standard deviations away, if that turns its
# end by more than this many radians.
_FREQUENCY_DEVIATIONS = 1.8
_MIN_HEADER_TURN = 0.1
# Echoes or a tone are removed even from a burst that would decode, if they make this share of its
# errors, and those are above the faults of the pulse itself. Its Es/N0 is then that of the channel.
_NOTABLE_SHARE = 0.15
_NOTABLE_ERROR_POWER = 3e-4
# The long equaliser is for echoes with this share of the signal's power, or more.
_STRONG_ECHO = 0.06
# A quarter of the pilots would do if each number that is fitted to the gain holds for this many
# symbols, and there is less noise than this. With more, their symbol clock often slips.
_STILL_SYMBOLS = 1500
_MAX_STILL_NOISE_VAR = 0.45
# The estimates of the Es/N0 stay within 60 dB either way.
_MIN_NOISE_VAR = 1e-6
_MAX_NOISE_VAR = 1e6


class _Fit(NamedTuple):
    """Estimates, and their known symbols: as received, and as the gain would have them."""

    estimates: SymbolEstimates
    received: Symbols
    expected: Symbols


class SingleCarrierDemodulator:
    """Recovers the symbols of one burst, and refines its symbol clock from call to call."""

    def __init__(
        self, burst_format: BurstFormat, pulse: Pulse, samples: Samples, detection: Detection
    ) -> None:
        self._format = burst_format
        self._make_synchroniser = partial(Synchroniser, burst_format, pulse, samples, detection)
        self._synchroniser = self._make_synchroniser(is_thorough=False)
        self._taps: Taps | None = None
        self._has_strong_echo = False

    def header_estimates(self) -> Iterator[SymbolEstimates]:
        """Estimate the header's symbols plainly, then at other frequencies, and last thoroughly."""
        layout = self._format.layout(0)
        known = self._format.header_training
        plain = self._estimates(layout, known, first=0).estimates
        yield plain

        yield from _with_other_frequencies(plain, layout, known)

        self.try_harder()
        self._synchroniser.synchronise(known)
        yield self._estimates(layout, known, first=0).estimates

    def lasts_for(self, header: Symbols, symbol_count: int) -> bool:
        """Whether the pilots are there in the last three quarters of this much of the payload."""
        known = KnownSymbols.of_burst(self._format.layout(symbol_count).insert_data(header))
        self._synchroniser.synchronise(known)
        group = self._format.pilots_per_phase
        pilot_count = 3 * symbol_count // (4 * self._format.payload_pilot_spacing * group) * group
        received = self._synchroniser.matched_filter(known.positions[-pilot_count:])
        # Phase steps need no carrier, and phases alone let no strong interferer outweigh the rest.
        gains = (received * known.sent[-pilot_count:].conj()).reshape(-1, group).sum(axis=1)
        steps = np.exp(1j * np.diff(np.angle(gains))) * (gains[1:] != 0)
        return bool(abs(steps.mean()) > _MIN_PILOT_COHERENCE)

    def payload_estimates(
        self, header: Symbols, symbol_count: int, known_payload: Symbols | None
    ) -> SymbolEstimates:
        """Estimate the payload's symbols, with the header and any decoded ones as pilots."""
        layout = self._format.layout(symbol_count)
        known_data = header if known_payload is None else np.concatenate([header, known_payload])
        known = KnownSymbols.of_burst(layout.insert_data(known_data))
        self._synchroniser.synchronise(known)
        estimates, received, expected = self._estimates(layout, known, first=len(header))
        if self._taps is None and known_payload is None:
            # Up to the header's end, every symbol is known.
            run = slice(self._format.burst_symbols(0))
            errors = error_structure(received[run], expected[run])
            self._has_strong_echo = errors.echo_share * errors.error_power > _STRONG_ECHO
            is_notable = max(errors.echo_share, errors.tone_share) > _NOTABLE_SHARE
            if is_notable and errors.error_power > _NOTABLE_ERROR_POWER:
                self.try_harder()
                return self.payload_estimates(header, symbol_count, None)
        return estimates

    def try_harder(self) -> bool:
        """Go on to remove interference, drift and echoes, and then if need be strong echoes."""
        if self._taps is None:
            self._synchroniser = self._make_synchroniser(is_thorough=True)
            self._taps = SHORT_EQUALISER
            return True
        if self._taps == SHORT_EQUALISER and self._has_strong_echo:
            self._taps = LONG_EQUALISER
            return True
        return False

    def _estimates(self, layout: Layout, known: KnownSymbols, first: int) -> _Fit:
        """Estimate the data symbols from number `first` on, with the present clock and method."""
        if self._taps is None:
            symbols = self._synchroniser.matched_filter(np.arange(known.burst_length))
        else:
            symbols = equalised_symbols(self._synchroniser, known, self._taps)

        positions, sent = known
        received = symbols[positions]
        gains = self._synchroniser.tracker.track(positions, received, sent)
        expected = gains.values[positions] * sent
        # The fit has taken some of the noise with it.
        unfitted_share = max(1 - gains.degrees_of_freedom / len(sent), 0.1)
        noise_power = mean_power(received - expected) / unfitted_share
        signal_power = mean_power(gains.values)
        mean_noise_var = min(max(noise_power / signal_power, _MIN_NOISE_VAR), _MAX_NOISE_VAR)

        is_still = known.burst_length > _STILL_SYMBOLS * gains.degrees_of_freedom
        is_still &= mean_noise_var < _MAX_STILL_NOISE_VAR

        noise_factors = divide_by_gains(symbols, gains.values)
        estimates = SymbolEstimates(
            symbols=layout.extract_data(symbols)[first:],
            noise_var=mean_noise_var,
            esn0_db=-10 * math.log10(mean_noise_var),
            position=self._synchroniser.position,
            frequency_offset=self._synchroniser.frequency_offset(gains.frequency),
            is_still=is_still,
        )
        if not gains.is_steady:
            noise_vars = noise_factors.take(layout.data_positions[first:])
            noise_vars *= np.float32(mean_noise_var * signal_power)
            estimates = estimates._replace(noise_var=noise_vars)
        return _Fit(estimates, received, expected)


def _with_other_frequencies(
    header: SymbolEstimates, layout: Layout, known: KnownSymbols
) -> Iterator[SymbolEstimates]:
    """A header's estimates for a somewhat higher and lower CFO, if that makes a difference.

    The preamble gives the CFO, and a header with few pilots can have turned far by its end.
    """
    middle = known.positions.mean()
    # This is the Cramér-Rao bound on the deviation of the radians a symbol.
    deviation = (2 * 10 ** (header.esn0_db / 10) * np.sum((known.positions - middle) ** 2)) ** -0.5
    angles = _FREQUENCY_DEVIATIONS * deviation * (layout.data_positions - middle)
    if angles[-1] > _MIN_HEADER_TURN:
        phasors = np.exp(1j * angles).astype(np.complex64)
        yield header._replace(symbols=header.symbols * phasors)
        yield header._replace(symbols=header.symbols * phasors.conj())
