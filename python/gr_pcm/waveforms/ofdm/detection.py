"""Finding OFDM preambles, with a matched filter for each possible carrier offset.

The stream is searched in overlapping blocks. A preamble's *share* at a lag is the part of the
received energy that it explains there. Echoes spread that over several lags, so the shares are also
added up over the length of the prefix.

Where the preamble repeats itself, Schmidl and Cox's test first rules out most blocks cheaply.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.jit import kernel
from ...dsp.arrays import Samples
from ...dsp.repetition import best_repetitions
from ...dsp.sample_buffer import SampleBuffer
from ...simd.lowering import LANES
from ...simd.primitives import mask_bits, maximum, splat
from ...simd.rows import rows_of, window
from ..interface import Detection
from .delays import middle_of_paths
from .grid import OfdmFormat
from .matched_filters import MAX_DIRECT_LENGTH, Correlations, MatchedFilters

Floats = NDArray[np.float32]

# Noise reaches a score s with a chance of less than e^-s. Above the first, the header is tried.
# A burst counts without a header if it has the second, and explains that share.
_MIN_SCORE = 14.0
_CERTAIN_SCORE = 35.0
_CERTAIN_SHARE = 0.5
# No sidelobe has this share, so the next block need not be searched for a better peak.
_UNBEATABLE_SHARE = 0.7
# Noise passes the test of repetition at a lag with a chance of e to the minus this.
_REPETITION_SCORE = 9.5
# A preamble with this share has met no interferer that could sway its repetition's phase.
_CLEAN_SHARE = 0.75
# A tone may hide a preamble behind a repetition that is this strong. But one that peaks within so
# many lags of the block's end belongs to a preamble in the next block, as does a small share.
_MIN_TONE_REPETITION = 0.45
_RISING_LAGS = 8
_MAX_SIDELOBE_SHARE = 0.55
# A lag's share shows a path if it is this many times what noise gives.
_PATH_FACTOR = 3


def lead_samples(grid: OfdmFormat) -> int:
    """How many samples before a preamble are kept."""
    return grid.prefix + 4


class _Candidate(NamedTuple):
    score: float
    share: float
    detection: Detection


class OfdmDetector:
    """Searches one stream for preambles, in blocks that do not depend on how the stream is cut."""

    def __init__(self, grid: OfdmFormat) -> None:
        self._grid = grid
        self._filters = MatchedFilters(grid)
        self._length = self._filters.length
        self._block = self._filters.block
        # A block tests `hop` lags, with a margin on either side for their echoes.
        self._margin = grid.prefix + 2
        self._hop = self._filters.lags - 2 * self._margin
        self._occupancy = len(grid.carriers) / grid.size
        self._min_repetition = math.sqrt(_REPETITION_SCORE / (grid.row_samples * self._occupancy))

        self._next_block = -self._hop  # The stream may begin inside a preamble.
        self._held: _Candidate | None = None  # It waits for the next block, which may be better.

    @property
    def oldest_needed(self) -> int:
        """The number of the oldest sample that a later search, or a burst that it finds, needs."""
        return self._next_block - self._hop - lead_samples(self._grid)

    @property
    def lookahead(self) -> int:
        """How many samples must follow a preamble's start before it is sure to be found."""
        return self._block + self._hop

    def search(self, buffer: SampleBuffer) -> list[Detection]:
        """Find the preambles in all blocks that have been completed since the last search."""
        count = (buffer.end - self._block - self._next_block) // self._hop + 1
        if count <= 0:
            return []
        samples = buffer.between(self._next_block, buffer.end)
        repetitions = np.ones(count, complex)
        starts = np.zeros(count, np.intp)
        if self._grid.repeats_preamble:
            lag = self._grid.row_samples
            best_repetitions(samples[self._margin :], lag, self._hop, repetitions, starts)

        detections = []
        for index, repetition in enumerate(repetitions.tolist()):
            found = None
            is_promising = abs(repetition) > self._min_repetition
            if is_promising and not (self._held and self._held.share > _UNBEATABLE_SHARE):
                block = samples[index * self._hop :][: self._block]
                is_rising = starts[index] >= self._hop - _RISING_LAGS
                found = self._best_in(block, repetition, is_rising)
            if found and self._held and self._overlap(self._held, found):
                if found.score <= self._held.score:
                    found = None
                else:
                    self._held = None
            if self._held:
                detections.append(self._held.detection)
            self._held = found
            self._next_block += self._hop
        return detections

    def _overlap(self, earlier: _Candidate, later: _Candidate) -> bool:
        return later.detection.start - earlier.detection.start <= self._length

    def _best_in(self, block: Samples, repetition: complex, is_rising: bool) -> _Candidate | None:
        """The likeliest preamble in the next block, if that is likely enough."""
        if self._grid.repeats_preamble and self._length <= MAX_DIRECT_LENGTH:
            # The repetition's phase leaves only a few offsets, unless a tone has swayed it.
            found = self._best_of(self._filters.at_turn(block, cmath.phase(repetition)))
            share = 0.0 if found is None else found.share
            is_sidelobe = is_rising and share < _MAX_SIDELOBE_SHARE
            is_chance = found is None and abs(repetition) < _MIN_TONE_REPETITION
            if share > _CLEAN_SHARE or is_sidelobe or is_chance:
                return found
        return self._best_of(self._filters.at_every_offset(block))

    def _best_of(self, correlations: Correlations) -> _Candidate | None:
        shares = correlations.shares
        score, share, row, lag = max(self._best_sum(shares, width) for width in (1, self._margin))
        if score < _MIN_SCORE:
            return None
        first = lag - self._margin
        nearby = shares[:, first : lag + self._margin + 1]
        paths = np.maximum(nearby[row] - _PATH_FACTOR / (self._length * self._occupancy), 0)
        instant = self._next_block + first + middle_of_paths(paths, self._grid.guard)
        frequency = correlations.frequencies[row]
        if correlations.step:
            frequency += correlations.step * _vertex(np.sqrt(nearby @ paths), row)
        lead = lead_samples(self._grid)
        detection = Detection(
            start=instant - lead,
            instant=lead,
            frequency=float(frequency),
            is_certain=score > _CERTAIN_SCORE and share > _CERTAIN_SHARE,
        )
        return _Candidate(score, share, detection)

    def _best_sum(self, shares: Floats, width: int) -> tuple[float, float, int, int]:
        """The score, the share, the row and the middle lag of the best `width` adjacent shares."""
        total, row, lag = _greatest_sum(
            shares, width, self._margin, self._hop, np.empty_like(shares[0])
        )
        # Neighbouring lags overlap, since the band is narrower than the sample rate.
        overlap = max(self._occupancy, 1 / width)
        share = min(total * overlap, 1 - 1e-3)
        dimensions = self._length * self._occupancy
        by_chance = width * overlap / dimensions
        if share <= by_chance:
            return 0.0, share, row, lag
        # This is the Chernoff bound on a share that has a beta distribution.
        divergence = by_chance * math.log(by_chance / share)
        divergence += (1 - by_chance) * math.log((1 - by_chance) / (1 - share))
        return dimensions * divergence, share, row, lag


def _vertex(values: Floats, peak: int) -> float:
    """Where a parabola through a value and its neighbours peaks, in steps from that value."""
    if not 0 < peak < len(values) - 1:
        return 0.0
    before, at, after = values[peak - 1 : peak + 2].tolist()
    curvature = 2 * at - before - after
    return min(max((after - before) / (2 * curvature), -1), 1) if curvature > 0 else 0.0


@kernel
def _greatest_sum(
    shares: Floats, width: int, first: int, count: int, sums: Floats
) -> tuple[float, int, int]:
    """The greatest sum of `width` adjacent shares, its row, and its middle among `count` lags.

    Whole vectors are read, so each row must have that many entries to spare. `sums` is scratch
    memory of the same length.
    """
    best = -1.0
    best_row = 0
    best_lag = first
    for row in range(len(shares)):
        values = rows_of(shares[row])
        highest = splat(0.0)
        for vector in range((count + LANES - 1) // LANES):
            total = splat(0.0)
            for i in range(width):
                total = total + window(values, first - width // 2 + vector * LANES + i)
            rows_of(sums)[vector] = total
            highest = maximum(highest, total)
        if mask_bits(splat(best) - highest):
            for i in range(count):
                if sums[i] > best:
                    best = sums[i]
                    best_row = row
                    best_lag = first + i
    return best, best_row, best_lag
