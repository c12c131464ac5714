"""Finding preambles, in two steps.

A cheap differential correlation looks at every half symbol. The few places that pass it get a
coherent test at every frequency, which also gives the carrier's offset. Both see only the phases of
the matched filter's output, after any tones have been taken out of it.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...dsp.arrays import Samples
from ...dsp.differential import DifferentialCorrelator
from ...dsp.frequency import strongest_tone
from ...dsp.limiter import BLOCK_SAMPLES, limit
from ...dsp.sample_buffer import SampleBuffer
from ..interface import Detection
from .equalisation import SHORT_EQUALISER
from .layout import BurstFormat
from .pulse import FILTER_HALF_SPAN, Pulse

# The share of the power that the preamble must explain. Noise passes the first test at about one
# place in 600, and the second at one in 10^8 of those.
_DIFFERENTIAL_THRESHOLD = 0.05
_COHERENT_THRESHOLD = 0.18
# A peak must be the highest score within this many half symbols to either side.
_PEAK_RADIUS = 2
# An inverted preamble looks like one that is off by half the symbol rate. So one that seems to be
# off by more than this many cycles a symbol is tested for that.
_MAX_PLAUSIBLE_FREQUENCY = 0.15

# How many symbols the matched filter reads after an instant, with its padding to whole vectors.
_FILTER_REACH = FILTER_HALF_SPAN + 8
# How many symbols before a preamble are kept, for the equaliser.
LEAD_SYMBOLS = SHORT_EQUALISER.past + FILTER_HALF_SPAN + 2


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
        # The limiter's output for each place. The search begins a block before the stream, which
        # may begin inside a preamble: a stock resampler drops half of its filter's length.
        self._phases = SampleBuffer(start=-BLOCK_SAMPLES)
        self._next_place = -BLOCK_SAMPLES + _PEAK_RADIUS

    @property
    def oldest_needed(self) -> int:
        """The number of the oldest sample that a later search, or a burst that it finds, needs."""
        return (self._next_place // 2 - LEAD_SYMBOLS - 1) * self._sps

    @property
    def lookahead(self) -> int:
        """How many samples must follow a preamble's first symbol before it can be found."""
        return (len(self._preamble) + _PEAK_RADIUS + BLOCK_SAMPLES // 2 + _FILTER_REACH) * self._sps

    def search(self, buffer: SampleBuffer) -> list[Detection]:
        """Find the preambles at all places that have come within reach since the last search."""
        self._add_whole_blocks(buffer)
        end_place = self._phases.end - 2 * len(self._preamble) - _PEAK_RADIUS
        if end_place <= self._next_place:
            return []
        first_place = self._next_place - _PEAK_RADIUS
        phases = self._phases.between(first_place, self._phases.end)
        scores = self._correlator.scores(phases)[: end_place + _PEAK_RADIUS - first_place]
        self._next_place = end_place
        self._phases.forget_before(end_place - _PEAK_RADIUS)

        detections = []
        for place in self._coherent(phases, _peaks(scores)):
            # The vertex of a parabola through three scores gives the fraction of a place.
            early, peak, late = scores[place - 1 : place + 2].tolist()
            fraction = (late - early) / (2 * (2 * peak - early - late))
            sample, half = divmod((first_place + place) * self._sps, 2)
            lead = LEAD_SYMBOLS * self._sps
            instant = lead + (half + fraction * self._sps) / 2
            frequency, is_inverted = self._carrier(phases[place:][: 2 * len(self._preamble) - 1])
            detections.append(Detection(sample - lead, instant, frequency, is_inverted))
        return detections

    def _add_whole_blocks(self, buffer: SampleBuffer) -> None:
        """Filter and limit the new samples. Blocks have fixed places, however the stream is cut."""
        places_within_reach = 2 * (buffer.end // self._sps - _FILTER_REACH)
        end_place = places_within_reach // BLOCK_SAMPLES * BLOCK_SAMPLES
        if end_place <= self._phases.end:
            return
        origin = self.oldest_needed
        instants = np.arange(self._phases.end, end_place) * (self._sps / 2) - origin
        filtered = self._pulse.matched_filter(buffer.between(origin, buffer.end), instants)
        limit(filtered)
        self._phases.extend(filtered)

    def _coherent(self, phases: Samples, places: NDArray[np.intp]) -> Iterator[int]:
        """Those of the places that hold the preamble at some frequency."""
        length = len(self._preamble)
        candidates = phases[places[:, None] + 2 * np.arange(length)] * self._preamble.conj()
        peaks = abs(np.fft.fft(candidates, 2 * length)).max(axis=1)
        yield from places[peaks**2 > _COHERENT_THRESHOLD * length**2].tolist()

    def _carrier(self, phases: Samples) -> tuple[float, bool]:
        """A received preamble's frequency in cycles a symbol, and whether it is inverted."""
        frequency = self._frequency(phases)
        if abs(frequency) > _MAX_PLAUSIBLE_FREQUENCY:
            mirrored = phases.conj()
            mirrored_frequency = self._frequency(mirrored)
            match = self._match_between_symbols
            if match(mirrored, mirrored_frequency) > match(phases, frequency):
                return mirrored_frequency, True
        return frequency, False

    def _frequency(self, phases: Samples) -> float:
        products = (phases[::2] * self._preamble.conj()).astype(complex)
        return strongest_tone(products, max_frequency=0.5).frequency

    def _match_between_symbols(self, phases: Samples, frequency: float) -> float:
        """How well the phases halfway between the symbols fit. Only those tell an inversion."""
        halfway = self._preamble[:-1] + self._preamble[1:]
        carrier = np.exp(2j * np.pi * frequency * np.arange(len(halfway)))
        return float(abs(np.vdot(halfway * carrier, phases[1::2])))


def _peaks(scores: NDArray[np.float32]) -> NDArray[np.intp]:
    """The places, away from the ends, whose scores pass the threshold and those around them."""
    is_high = scores[_PEAK_RADIUS:-_PEAK_RADIUS] > _DIFFERENTIAL_THRESHOLD
    places = _PEAK_RADIUS + np.flatnonzero(is_high)
    nearby = scores[places[:, None] + np.arange(-_PEAK_RADIUS, _PEAK_RADIUS + 1)]
    return np.asarray(places[nearby.argmax(axis=1) == _PEAK_RADIUS])
