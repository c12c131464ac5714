"""Finding OFDM preambles, with a matched filter for each possible carrier offset.

The stream is searched in overlapping blocks, by FFT. Strong tones are cut out of each block's
spectrum on the way. A preamble's *share* at a lag is the part of the received energy that it
explains there. Echoes spread that over several lags, so the shares are also added up over the
length of the prefix.

Where the preamble repeats itself, Schmidl and Cox's test first rules out most blocks cheaply.
"""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..._support.jit import kernel
from ...dsp.arrays import Samples
from ...dsp.parabola import vertex
from ...dsp.repetition import best_repetitions
from ...dsp.sample_buffer import SampleBuffer
from ...simd.lowering import LANES
from ...simd.primitives import mask_bits, maximum, splat
from ...simd.rows import rows_of, window
from ..interface import Detection
from .delays import middle_of_paths
from .grid import OfdmFormat
from .synthesis import synthesise

Floats = NDArray[np.float32]

# A block is this many preambles long. Its bins are then close enough to be the offsets tried.
_BLOCK_PREAMBLES = 2.25
# Noise reaches a score s with a chance of less than e^-s. Above the first, the header is tried.
# A burst counts without a header if it has the second, and explains that share.
_MIN_SCORE = 14.0
_CERTAIN_SCORE = 35.0
_CERTAIN_SHARE = 0.5
# No sidelobe has this share, so the next block need not be searched for a better peak.
_UNBEATABLE_SHARE = 0.7
# Noise passes the test of repetition at a lag with a chance of e to the minus this.
_REPETITION_SCORE = 9.5
# No bin of a block's spectrum keeps more than this many times the median power. With no test of
# repetition before it, the limit is lower, which makes speech look more like noise.
_MAX_BIN_POWER = 12
_MAX_UNTESTED_BIN_POWER = 3
_MAX_HARMLESS_CUT = 0.1
# The energy under a preamble counts as at least this share of its block's, since cutting bins
# leaks a little into exact silence.
_MIN_ENERGY_SHARE = 1e-5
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
        cells = grid.layout(0).training[: grid.preamble_rows]
        self._length = grid.preamble_rows * grid.row_samples
        preamble = synthesise(grid, cells)[: self._length]
        # A block tests `hop` lags, with a margin on either side for their echoes.
        self._margin = grid.prefix + 2
        self._block = fft.next_fast_len(round(_BLOCK_PREAMBLES * self._length) + self._margin)
        self._hop = self._block - self._length - 2 * self._margin
        self._occupancy = len(grid.carriers) / grid.size

        reach = math.ceil(grid.max_frequency * self._block) + 1
        self._shifts = np.arange(-reach, reach + 1)
        spectrum = fft.fft(preamble / np.linalg.norm(preamble), self._block).conj()
        self._filters = np.array([np.roll(spectrum, shift) for shift in self._shifts])
        band_edge = self._occupancy / 2 + grid.max_frequency
        self._is_in_band = abs(fft.fftfreq(self._block)) <= band_edge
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
        if self._grid.repeats_preamble:
            lag = self._grid.row_samples
            best_repetitions(samples[self._margin :], lag, self._hop, repetitions)

        detections = []
        for index, repetition in enumerate(repetitions.tolist()):
            found = None
            is_promising = abs(repetition) > self._min_repetition
            if is_promising and not (self._held and self._held.share > _UNBEATABLE_SHARE):
                found = self._best_in(samples[index * self._hop :][: self._block], repetition)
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

    def _best_in(self, block: Samples, repetition: complex) -> _Candidate | None:
        """The likeliest preamble in the next block, if that is likely enough."""
        spectrum = fft.fft(block) * self._is_in_band
        max_power = _MAX_BIN_POWER if self._grid.repeats_preamble else _MAX_UNTESTED_BIN_POWER
        cut_share = _cut_tones(spectrum, self._is_in_band, max_power)
        if cut_share is None:
            return None
        if not self._grid.repeats_preamble or cut_share > _MAX_HARMLESS_CUT:
            return self._best_at(spectrum, self._shifts)

        # With no tone to sway it, the repetition's phase leaves only a few offsets, and is exact.
        lag = self._grid.row_samples
        reach = math.ceil(self._grid.max_frequency * lag) + 1
        offsets = (cmath.phase(repetition) / (2 * math.pi) + np.arange(-reach, reach + 1)) / lag
        shifts = offsets * self._block
        return self._best_at(spectrum, shifts[abs(shifts) <= self._shifts[-1]])

    def _best_at(self, spectrum: Samples, shifts: NDArray[Any]) -> _Candidate | None:
        """The likeliest preamble at these offsets, in bins. Whole numbers are a dense grid."""
        is_grid = shifts is self._shifts
        rows = np.rint(shifts).astype(np.intp) - self._shifts[0]
        # The first row gives the block's own samples, without its tones.
        spectra = np.empty((1 + len(rows), self._block), np.complex64)
        spectra[0] = spectrum
        np.multiply(self._filters if is_grid else self._filters[rows], spectrum, out=spectra[1:])
        signals = fft.ifft(spectra, overwrite_x=True)
        lags = self._hop + 2 * self._margin
        shares = np.zeros((len(rows), lags + LANES), np.float32)
        _divide_by_energies(signals[1:], signals[0], self._length, lags, shares)

        score, share, row, lag = max(self._best_sum(shares, width) for width in (1, self._margin))
        if score < _MIN_SCORE:
            return None
        first = lag - self._margin
        nearby = shares[:, first : lag + self._margin + 1]
        paths = np.maximum(nearby[row] - _PATH_FACTOR / (self._length * self._occupancy), 0)
        instant = self._next_block + first + middle_of_paths(self._grid, paths)
        shift = shifts[row] + (_peak_offset(np.sqrt(nearby @ paths), row) if is_grid else 0)
        lead = lead_samples(self._grid)
        detection = Detection(
            start=instant - lead,
            instant=lead,
            frequency=float(shift) / self._block,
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


def _cut_tones(spectrum: Samples, is_in_band: NDArray[np.bool_], max_power: float) -> float | None:
    """Bring the strongest bins down in place, and return the share of the energy that this took.

    The result is None if the block holds no signal.
    """
    magnitudes = abs(spectrum).astype(float)
    in_band = magnitudes[is_in_band]
    middle = len(in_band) // 2
    in_band.partition(middle)
    limit = in_band[middle] * max_power**0.5
    if limit == 0:
        return None
    # Any scale will do, and this one keeps all powers within single precision.
    spectrum /= np.maximum(magnitudes, limit)
    kept = np.minimum(magnitudes, limit)
    return float(1 - (kept @ kept) / (magnitudes @ magnitudes))


def _peak_offset(values: Floats, peak: int) -> float:
    """Where a parabola through a value and its neighbours peaks, in steps from that value."""
    if not 0 < peak < len(values) - 1:
        return 0.0
    return min(max(vertex(*values[peak - 1 : peak + 2].tolist()), -1), 1)


@kernel
def _divide_by_energies(
    correlations: Samples, block: Samples, length: int, lags: int, shares: Floats
) -> None:
    """Write each correlation's power over the energy of the `length` samples from its lag on."""
    total = 0.0
    energy = 0.0
    for i in range(len(block)):
        total += block[i].real ** 2 + block[i].imag ** 2
        if i == length - 1:
            energy = total
    factors = shares[-1, :lags]  # The last row serves as scratch memory until its turn.
    for lag in range(len(factors)):
        factors[lag] = 1 / (abs(energy) + _MIN_ENERGY_SHARE * total)
        entering = block[lag + length]
        energy += entering.real**2 + entering.imag**2 - block[lag].real ** 2 - block[lag].imag ** 2
    for row in range(len(shares)):
        values = correlations[row]
        output = shares[row]
        for lag in range(len(factors)):
            value = values[lag]
            output[lag] = (value.real * value.real + value.imag * value.imag) * factors[lag]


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
