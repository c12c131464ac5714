"""Finding preambles, in two steps.

A cheap differential correlation looks at every half symbol. The few places that pass it get a
coherent test at every frequency, which also gives the carrier's offset.
"""

from collections.abc import Iterator

import numpy as np

from ...dsp.arrays import Samples, Symbols
from ...dsp.differential import DC_WINDOW, DifferentialCorrelator
from ...dsp.frequency import strongest_tone
from ...dsp.sample_buffer import SampleBuffer
from ..interface import Detection
from .demodulator import EQUALISER_PAST
from .layout import BurstFormat
from .pulse import FILTER_HALF_SPAN, Pulse

# The share of the power that the preamble must explain. Noise passes the first test at about one
# place in 50,000, and the second at one in 10^8 of those.
_DIFFERENTIAL_THRESHOLD = 0.085
_COHERENT_THRESHOLD = 0.18
# A peak must be the highest score within this many half symbols to either side.
_PEAK_RADIUS = 2

# How many symbols the search reads before and after a preamble. The mean that removes DC
# reaches half of its window each way, and that window is counted in half symbols.
_FILTER_MARGIN = DC_WINDOW // 4 + FILTER_HALF_SPAN
_SEARCH_BEFORE = _FILTER_MARGIN + 4
_SEARCH_AFTER = _FILTER_MARGIN + 8
# How many symbols before a preamble are kept, for the search and for the equaliser.
LEAD_SYMBOLS = max(_SEARCH_BEFORE, EQUALISER_PAST + FILTER_HALF_SPAN + 2)
# The search begins this many symbols before the stream, which may begin inside a preamble. A stock
# rational resampler drops half its filter's length from the start.
_MISSING_SYMBOLS = 32
# Instants are rounded to this many decimals, which leaves no trace of where the stream was cut.
_INSTANT_DECIMALS = 4


class PreambleDetector:
    """Searches one stream for preambles, at places that are half a symbol apart.

    The preamble's phase must move by a quarter turn, one way or the other, at every symbol.
    """

    def __init__(self, burst_format: BurstFormat, pulse: Pulse) -> None:
        self._preamble = burst_format.preamble
        phase_steps = (self._preamble[1:] * self._preamble[:-1].conj()).imag
        self._correlator = DifferentialCorrelator(np.rint(phase_steps).astype(np.int64))
        self._pulse = pulse
        self._sps = pulse.samples_per_symbol
        self._next_place = -2 * _MISSING_SYMBOLS

    @property
    def oldest_needed(self) -> int:
        """The number of the oldest sample that a later search, or a burst that it finds, needs."""
        return (self._next_place // 2 - LEAD_SYMBOLS - 1) * self._sps

    @property
    def lookahead(self) -> int:
        """How many samples must follow a preamble's first symbol before it can be found."""
        return (len(self._preamble) + _SEARCH_AFTER) * self._sps

    def search(self, buffer: SampleBuffer) -> list[Detection]:
        """Find the preambles at all places that have come within reach since the last search."""
        end_place = 2 * ((buffer.end - self.lookahead) // self._sps)
        place_count = end_place - self._next_place
        if place_count <= 0:
            return []
        origin = self.oldest_needed
        samples = buffer.between(origin, buffer.end)
        first_instant = self._next_place * self._sps / 2 - origin
        self._next_place = end_place

        detections = []
        for instant, frequency in self._preambles(samples, first_instant, place_count):
            start = int(round(instant, _INSTANT_DECIMALS)) - LEAD_SYMBOLS * self._sps
            after_start = round(instant - start, _INSTANT_DECIMALS)
            detections.append(Detection(origin + start, after_start, frequency))
        return detections

    def _preambles(
        self, samples: Samples, first_instant: float, place_count: int
    ) -> Iterator[tuple[float, float]]:
        """Yield each preamble's instant in `samples`, and its frequency in cycles a symbol."""
        half_symbol = self._sps / 2
        score_count = place_count + 2 * _PEAK_RADIUS
        lead = DC_WINDOW // 2 + _PEAK_RADIUS
        places = np.arange(-lead, self._correlator.samples_needed(score_count) - lead, 1.0)
        filtered = self._pulse.matched_filter(samples, first_instant + half_symbol * places)
        scores = self._correlator.scores(filtered, score_count)

        is_candidate = scores[_PEAK_RADIUS:-_PEAK_RADIUS] > _DIFFERENTIAL_THRESHOLD
        for place in np.flatnonzero(is_candidate).tolist():
            nearby = scores[place : place + 2 * _PEAK_RADIUS + 1].tolist()
            if nearby.index(max(nearby)) != _PEAK_RADIUS:
                continue
            candidate = filtered[lead + place :: 2][: len(self._preamble)]
            frequency = _coherent_frequency(candidate, self._preamble)
            if frequency is None:
                continue
            # The vertex of a parabola through three scores gives the fraction of a place.
            early, peak, late = nearby[_PEAK_RADIUS - 1 : _PEAK_RADIUS + 2]
            fraction = (late - early) / (2 * (2 * peak - early - late))
            yield first_instant + half_symbol * (place + fraction), frequency


def _coherent_frequency(candidate: Symbols, preamble: Symbols) -> float | None:
    """The frequency in cycles a symbol at which these symbols are the preamble, if at any."""
    symbols = candidate.astype(complex)
    symbols -= symbols.mean()
    tone = strongest_tone(symbols * preamble.conj(), max_frequency=0.5)
    energy = np.vdot(symbols, symbols).real
    if tone.power > _COHERENT_THRESHOLD * len(preamble) * energy:
        return tone.frequency
    return None
