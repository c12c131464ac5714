"""The single-carrier waveform, as the modem sees it."""

import functools

import numpy as np

from ...dsp.arrays import Samples, Symbols
from ...dsp.peak_limiting import PULSES
from ..interface import Detection, Detector
from .chirp_detection import ChirpDetector
from .demodulator import MIN_PROBE_GROUPS, SingleCarrierDemodulator
from .detection import PreambleDetector
from .equalisation import SHORT_EQUALISER
from .layout import STANDARD, BurstFormat
from .places import LEAD_SYMBOLS
from .pulse import FILTER_HALF_SPAN, ROLL_OFF, Pulse

# The magnitude of I and of Q in the preamble, the pilots and the header.
_TRAINING_PEAK = 0.5**0.5
# Silence follows each burst, to flush a radio's filters: the format's tail, and one symbol more for
# every so many of the burst, so that a receiver with a slow clock is not left waiting.
_SYMBOLS_PER_TAIL_SYMBOL = 2048
# A receiver allows for a clock that loses one symbol in this many, which is 240 ppm.
_SYMBOLS_PER_SLIP = 4096


class SingleCarrier:
    """A `Waveform` of root-raised-cosine pulses, with a preamble and pilots.

    Args:
        samples_per_symbol: A whole number from 2 to 16.
        burst_format: The preamble, the header's length, the pilots and the tail.
    """

    clipping = PULSES

    def __init__(self, samples_per_symbol: int, burst_format: BurstFormat = STANDARD) -> None:
        self._format = burst_format
        self._pulse = Pulse(samples_per_symbol)
        self._sps = self._pulse.samples_per_symbol

    @property
    def symbol_energy(self) -> float:
        """The sum of the samples' squared magnitudes for a symbol of energy 1, at a scale of 1."""
        return self._sps

    @property
    def bandwidth(self) -> float:
        """The width of the signal's band around 0 Hz, in cycles a sample."""
        return (1 + ROLL_OFF) / self._sps

    @property
    def preamble_length(self) -> int:
        """How many samples the preamble lasts."""
        return len(self._format.preamble) * self._sps

    @property
    def echo_window(self) -> int:
        """A preamble within this many samples after another is an echo of it."""
        return 2 * SHORT_EQUALISER.past * self._sps

    @property
    def min_probe_symbols(self) -> int:
        """The fewest symbols of a payload whose pilots tell whether it is on the air."""
        group_symbols = self._format.pilots_per_phase * self._format.payload_pilot_spacing
        return MIN_PROBE_GROUPS * group_symbols

    @functools.cached_property
    def with_few_pilots(self) -> "SingleCarrier":
        """The same waveform for a still channel, with as few pilots as will do."""
        return SingleCarrier(self._sps, self._format.with_few_pilots)

    def peak_amplitude(self, symbol_peak: float) -> float:
        """A bound on the samples' I and Q at a scale of 1, given one on those of the payload."""
        return max(symbol_peak, _TRAINING_PEAK) * self._pulse.peak_gain

    def modulate(self, header: Symbols, payload: Symbols, scale: float) -> Samples:
        """Make the samples of one burst, times `scale`, with silence at the end."""
        symbols = self._format.layout(len(payload)).insert_data(np.concatenate([header, payload]))
        tail = self._tail_symbols(len(symbols))
        return self._pulse.shape(np.pad(symbols * np.float32(scale), (0, tail)))

    def burst_length(self, payload_symbols: int) -> int:
        """How many samples `modulate` makes for a payload of this many symbols."""
        symbols = self._format.burst_symbols(payload_symbols)
        return (symbols + self._tail_symbols(symbols) + 2 * FILTER_HALF_SPAN) * self._sps

    @property
    def tail_length(self) -> int:
        """Every burst ends in at least this many samples of silence."""
        return self._format.tail_symbols * self._sps

    def detector(self) -> Detector:
        """Make a detector for a new stream."""
        make_detector = ChirpDetector if self._format.is_chirped else PreambleDetector
        return make_detector(self._format, self._pulse)

    def samples_needed(self, payload_symbols: int) -> int:
        """How many samples there are from a detection's `start` to the end of the last pulse."""
        symbols = self._format.burst_symbols(payload_symbols)
        last_peak = LEAD_SYMBOLS + symbols - 1 + symbols // _SYMBOLS_PER_SLIP
        return (last_peak + FILTER_HALF_SPAN) * self._sps

    def demodulator(self, samples: Samples, detection: Detection) -> SingleCarrierDemodulator:
        """Make a demodulator for a burst, given the samples from its detection's `start` on."""
        return SingleCarrierDemodulator(self._format, self._pulse, samples, detection)

    def _tail_symbols(self, symbol_count: int) -> int:
        """How many symbols of silence follow a burst of this many."""
        return self._format.tail_symbols + symbol_count // _SYMBOLS_PER_TAIL_SYMBOL
