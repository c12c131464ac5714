"""Finding preambles far below the noise, in two steps.

Phase steps are lost there, since they multiply noise by noise. So such a preamble is a rising and a
falling chirp, whose two peaks `dsp.chirps` finds. The best pair of peaks in its neighbourhood then
gets a coherent test with the whole preamble, which also gives the carrier's offset. An inverted
spectrum has the falling chirp first.
"""

import numpy as np

from ...dsp.arrays import Samples
from ...dsp.chirps import ChirpCorrelator, Powers
from ...dsp.frequency import strongest_tone
from ...dsp.limiter import level
from ...dsp.parabola import vertex
from ...dsp.sample_buffer import SampleBuffer
from ..interface import Detection
from .layout import BurstFormat
from .places import PlaceStream
from .pulse import Pulse

# The largest carrier offset that is looked for, in cycles a symbol.
_MAX_FREQUENCY = 0.08
# The coherent test looks at this many places to either side of where the peaks point.
_FINE_RADIUS = 3


class ChirpDetector:
    """Searches one stream for preambles of two chirps, at places that are half a symbol apart."""

    def __init__(self, burst_format: BurstFormat, pulse: Pulse) -> None:
        self._preamble = burst_format.preamble
        self._thresholds = burst_format.thresholds
        # A chirp is half of the preamble, and so has a place for each of the preamble's symbols.
        self._chirp_places = len(self._preamble)
        self._correlator = ChirpCorrelator(self._chirp_places)
        # The carrier's offset changes the distance between the two peaks by up to this many places.
        self._max_shift = 2 * int(_MAX_FREQUENCY * self._chirp_places)
        # A pair of peaks must be the best within this many places, since either peak also pairs
        # with noise, in the other order too.
        self._peak_radius = self._chirp_places + self._max_shift

        # The search begins before the stream, which may begin inside a preamble.
        self._next_place = -self._chirp_places
        first_place = self._next_place - 2 * self._chirp_places
        self._places = PlaceStream(pulse, self._chirp_places, self._clean, first_place)
        # The two chirps' powers at each place from `self._powers_start` on.
        self._powers_start = first_place
        self._powers: Powers = np.zeros((2, 0), np.float32)

    @property
    def oldest_needed(self) -> int:
        """The number of the oldest sample that a later search, or a burst that it finds, needs."""
        return self._places.oldest_needed(self._next_place - self._max_shift)

    @property
    def lookahead(self) -> int:
        """How many samples must follow a preamble's first symbol before it can be found."""
        pair_places = 2 * self._chirp_places + self._max_shift
        return self._places.samples_to_reach(self._max_shift + self._peak_radius + pair_places)

    def search(self, buffer: SampleBuffer) -> list[Detection]:
        """Find the preambles at all places that have come within reach since the last search."""
        self._places.catch_up(buffer)
        if not self._correlate_new_blocks():
            return []
        scores = self._pair_scores()
        best_scores = scores.max(axis=0)
        first = self._next_place - self._powers_start
        end = len(best_scores) - self._peak_radius
        if end <= first:
            return []

        detections = []
        for peak in self._peaks(best_scores, first, end):
            is_inverted = bool(scores[1, peak] > scores[0, peak])
            detection = self._coherent_test(self._start_place(peak, is_inverted), is_inverted)
            if detection is not None:
                detections.append(detection)

        self._next_place = self._powers_start + end
        forgotten = end - self._peak_radius
        self._powers = self._powers[:, forgotten:]
        self._powers_start += forgotten
        self._places.values.forget_before(self._powers_start)
        return detections

    def _clean(self, values: Samples) -> None:
        level(values.reshape(-1, self._chirp_places))

    def _correlate_new_blocks(self) -> bool:
        """Extend the powers as far as the places allow, and return whether that is any further."""
        values = self._places.values
        blocks = values.between(self._powers_start + self._powers.shape[1], values.end)
        if len(blocks) <= self._chirp_places:
            return False
        self._powers = np.hstack([self._powers, self._correlator.powers(blocks)])
        return True

    def _pair_scores(self) -> Powers:
        """For each place, its power and the other chirp's best after it: upright, and inverted."""
        nearby_best = _nearby_maxima(self._powers[::-1], self._max_shift)
        seconds = nearby_best[:, self._chirp_places : -self._max_shift]
        return np.asarray(self._powers[:, : seconds.shape[1]] + seconds)

    def _peaks(self, scores: Powers, first: int, end: int) -> list[int]:
        """The indices from `first` up to `end` whose scores are high, and the highest around."""
        # Noise gives a chirp's correlation a power of 1, and a clean chirp its number of symbols.
        is_high = scores[first:end] > self._thresholds.candidate * len(self._preamble)
        if not is_high.any():
            return []
        radius = self._peak_radius
        is_best = scores[first:end] == _nearby_maxima(scores, radius)[first:end]
        indices = (first + np.flatnonzero(is_high & is_best)).tolist()
        # Of equal scores, only the first counts.
        return [i for i in indices if scores[i - radius : i].max() < scores[i]]

    def _start_place(self, first_peak: int, is_inverted: bool) -> int:
        """Where a preamble starts, given the index of its first chirp's peak."""
        earliest = first_peak + self._chirp_places - self._max_shift
        seconds = self._powers[0 if is_inverted else 1, earliest:][: 2 * self._max_shift + 1]
        shift = int(seconds.argmax()) - self._max_shift
        return self._powers_start + first_peak + shift // 2

    def _coherent_test(self, place: int, is_inverted: bool) -> Detection | None:
        """Correlate with the whole preamble near a place, at every frequency."""
        length = len(self._preamble)
        first_place = place - _FINE_RADIUS
        values = self._places.values.between(first_place, place + _FINE_RADIUS + 2 * length)
        rows = values[np.arange(2 * _FINE_RADIUS + 1)[:, None] + 2 * np.arange(length)]
        products = (rows.conj() if is_inverted else rows).astype(complex) * self._preamble.conj()

        tones = [strongest_tone(row, _MAX_FREQUENCY) for row in products[1:-1]]
        best = 1 + int(np.argmax([tone.power for tone in tones]))
        frequency = tones[best - 1].frequency
        phasors = np.exp(-2j * np.pi * frequency * np.arange(length))
        early, peak, late = abs((products[best - 1 : best + 2] * phasors).mean(axis=1)).tolist()
        if peak**2 <= self._thresholds.coherent:
            return None
        return self._places.detection(
            first_place + best,
            min(max(vertex(early, peak, late), -1), 1),
            frequency=frequency,
            is_inverted=is_inverted,
            is_certain=peak**2 > self._thresholds.certain,
        )


def _nearby_maxima(values: Powers, radius: int) -> Powers:
    """The greatest value within `radius` of each, along the last axis."""
    from scipy.ndimage import maximum_filter1d  # It takes long to import.

    return np.asarray(maximum_filter1d(values, 2 * radius + 1))
