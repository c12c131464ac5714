"""Finding preambles, in two steps.

A cheap differential correlation looks at every half symbol. The few places that pass it get a
coherent test at every frequency, which also gives the carrier's offset. Both see only the phases of
the matched filter's output, after any tones have been taken out of it.
"""

import numpy as np
from numpy.typing import NDArray

from ...dsp.arrays import Samples
from ...dsp.differential import DifferentialCorrelator
from ...dsp.frequency import strongest_tone
from ...dsp.limiter import BLOCK_SAMPLES, limit
from ...dsp.parabola import vertex
from ...dsp.sample_buffer import SampleBuffer
from ..interface import Detection
from .layout import BurstFormat
from .places import PlaceStream
from .pulse import Pulse

# A peak must be the highest score within this many half symbols to either side.
_PEAK_RADIUS = 2
# An inverted preamble looks like one that is off by half the symbol rate. So one that seems to be
# off by more than this many cycles a symbol is tested for that.
_MAX_PLAUSIBLE_FREQUENCY = 0.15


class PreambleDetector:
    """Searches one stream for preambles, at places that are half a symbol apart.

    The preamble's phase must move by a quarter turn, one way or the other, at every symbol.
    """

    def __init__(self, burst_format: BurstFormat, pulse: Pulse) -> None:
        self._preamble = burst_format.preamble
        self._thresholds = burst_format.thresholds
        phase_steps = (self._preamble[1:] * self._preamble[:-1].conj()).imag
        self._correlator = DifferentialCorrelator(np.rint(phase_steps).astype(np.int64))
        # The search begins a block before the stream, which may begin inside a preamble: a stock
        # resampler drops half of its filter's length.
        self._places = PlaceStream(pulse, BLOCK_SAMPLES, limit, first_place=-BLOCK_SAMPLES)
        self._next_place = -BLOCK_SAMPLES + _PEAK_RADIUS

    @property
    def oldest_needed(self) -> int:
        """The number of the oldest sample that a later search, or a burst that it finds, needs."""
        return self._places.oldest_needed(self._next_place)

    @property
    def lookahead(self) -> int:
        """How many samples must follow a preamble's first symbol before it can be found."""
        return self._places.samples_to_reach(2 * len(self._preamble) + _PEAK_RADIUS)

    def search(self, buffer: SampleBuffer) -> list[Detection]:
        """Find the preambles at all places that have come within reach since the last search."""
        self._places.catch_up(buffer)
        values = self._places.values
        end_place = values.end - 2 * len(self._preamble) - _PEAK_RADIUS
        if end_place <= self._next_place:
            return []
        first_place = self._next_place - _PEAK_RADIUS
        phases = values.between(first_place, values.end)
        scores = self._correlator.scores(phases)[: end_place + _PEAK_RADIUS - first_place]
        self._next_place = end_place
        values.forget_before(end_place - _PEAK_RADIUS)

        places = _peaks(scores, self._thresholds.candidate)
        shares = self._coherent_shares(phases, places)
        is_found = shares > self._thresholds.coherent
        detections = []
        for place, share in zip(places[is_found].tolist(), shares[is_found].tolist()):
            frequency, is_inverted = self._carrier(phases[place:][: 2 * len(self._preamble) - 1])
            detection = self._places.detection(
                first_place + place,
                vertex(*scores[place - 1 : place + 2].tolist()),
                frequency=frequency,
                is_inverted=is_inverted,
                is_certain=share > self._thresholds.certain,
            )
            detections.append(detection)
        return detections

    def _coherent_shares(self, phases: Samples, places: NDArray[np.intp]) -> NDArray[np.float64]:
        """For each place, the share of the power that the preamble explains at some frequency."""
        length = len(self._preamble)
        candidates = phases[places[:, None] + 2 * np.arange(length)] * self._preamble.conj()
        peaks = abs(np.fft.fft(candidates, 2 * length)).max(axis=1)
        return np.asarray((peaks / length) ** 2)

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


def _peaks(scores: NDArray[np.float32], threshold: float) -> NDArray[np.intp]:
    """The places, away from the ends, whose scores pass the threshold and those around them."""
    is_high = scores[_PEAK_RADIUS:-_PEAK_RADIUS] > threshold
    places = _PEAK_RADIUS + np.flatnonzero(is_high)
    nearby = scores[places[:, None] + np.arange(-_PEAK_RADIUS, _PEAK_RADIUS + 1)]
    return np.asarray(places[nearby.argmax(axis=1) == _PEAK_RADIUS])
