"""Freeing a burst's symbols of echoes, and of the faults of the radios at both ends."""

from typing import NamedTuple

import numpy as np

from ...dsp.arrays import Symbols
from ...dsp.equaliser import equalise
from ...dsp.gain_tracking import mean_power
from ...dsp.tones import tones_in_errors
from .layout import KnownSymbols
from .synchroniser import Synchroniser

# The equaliser draws on four signals: the matched filter's output on and between the symbols, the
# radio's own DC, and the mirror image that its I/Q imbalance makes.
_ON_TIME, _HALFWAY, _DC, _IMAGE = range(4)
# A longer burst shows its weak tones without the help of known symbols.
_MAX_RESIDUAL_TONE_SYMBOLS = 1 << 15


class Taps(NamedTuple):
    """The taps that an equaliser chooses among, which are half a symbol apart.

    Attributes:
        past: How many symbols they reach back.
        future: How many they reach ahead.
        significance: What `equalise` asks of each. More taps offer more chances to fit the noise.
    """

    past: int
    future: int
    significance: float


SHORT_EQUALISER = Taps(past=9, future=4, significance=4.0)
# Undoing a strong echo takes taps at many multiples of its delay. They lie ahead if the later path
# is the stronger.
LONG_EQUALISER = Taps(past=72, future=72, significance=6.0)


def equalised_symbols(synchroniser: Synchroniser, known: KnownSymbols, taps: Taps) -> Symbols:
    """All of the burst's symbols without echoes, DC, image or tones, but with a moving gain."""
    positions, sent = known
    times = np.arange(-taps.past, known.burst_length + taps.future)
    signals = np.empty((4, len(times)), np.complex64)
    signals[_ON_TIME] = synchroniser.matched_filter(times)
    signals[_HALFWAY] = synchroniser.matched_filter(times + 0.5)
    # Derotating the samples has set the DC turning, and the image twice as fast.
    signals[_DC] = synchroniser.dc_phasors(-taps.past, len(times))
    signals[_IMAGE] = signals[_ON_TIME].conj() * signals[_DC] * signals[_DC]

    # Each term of the equaliser is one of those signals, read from some offset on.
    tap_numbers = np.arange(2 * (taps.past + taps.future) + 1)
    term_signals = np.r_[np.where(tap_numbers % 2, _HALFWAY, _ON_TIME), _DC, _IMAGE]
    term_offsets = np.r_[tap_numbers // 2, taps.past, taps.past]
    term_starts = term_signals * len(times) + term_offsets

    def expected_in(symbols: Symbols) -> Symbols:
        """The known symbols, times the gain that they have in these."""
        return (
            sent * synchroniser.tracker.track(positions, symbols[positions], sent).values[positions]
        )

    target = expected_in(signals[_ON_TIME, taps.past :])
    target *= np.float32(mean_power(target) ** -0.5)
    symbols = equalise(signals.ravel(), term_starts, positions, target, taps.significance)
    if len(symbols) > _MAX_RESIDUAL_TONE_SYMBOLS:
        return symbols

    # Taps would bend the spectrum to weaken a tone, so each tone gets a term of its own.
    frequencies = tones_in_errors(positions, symbols[positions] - expected_in(symbols))
    if not frequencies:
        return symbols
    tones = np.exp(2j * np.pi * np.outer(frequencies, times)).astype(np.complex64)
    term_starts = np.r_[term_starts, signals.size + len(times) * np.arange(len(tones))]
    return equalise(np.append(signals, tones), term_starts, positions, target, taps.significance)
