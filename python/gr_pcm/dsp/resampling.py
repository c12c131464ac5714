"""Changing the sample rate by any ratio, of a whole signal or of a stream that is also retuned."""

import math

import numpy as np
from numpy.typing import NDArray

from .._support.integers import chunk_slices
from .arrays import Samples
from .lowpass import lowpass
from .oscillator import Oscillator
from .sample_buffer import SampleBuffer
from .stream_blanker import REACH, blank_isolated_impulses

_REJECTION_DB = 80
# Instants are rounded to this share of a cycle at the passband's edge, or less. The error is then
# 65 dB below the signal.
_TIMING_STEP = 1 / 4096
# A whole signal is resampled this many outputs at a time, which stay in cache.
_CHUNK_SAMPLES = 1 << 15


class Resampler:
    """Takes a signal at evenly spaced instants. Output n lies at input n `step`, with no delay.

    Args:
        step: How many input samples there are for each output sample.
        passband: The signal lies within this many cycles an input sample of 0, which is below 0.5.
        is_alone: Whether nothing else lies beside it. If something may, all is rejected that the
            lower rate would fold onto the signal.

    Attributes:
        lookahead: An output needs this many input samples after its instant.
    """

    def __init__(self, step: float, passband: float, *, is_alone: bool = False) -> None:
        self.step = step
        nearest_alias = 1 if is_alone else min(1, 1 / step)
        phases = 2 ** max(math.ceil(math.log2(passband / _TIMING_STEP)), 0)
        self._filter = lowpass(passband, nearest_alias - passband, _REJECTION_DB, phases)
        self.lookahead = self._filter.future + 2

    def first_needed(self, output: int) -> int:
        """The number of the first input sample that this output and all later ones need."""
        return math.floor(output * self.step) - self._filter.past

    def outputs(self, samples: Samples, origin: int, first: int, end: int) -> Samples:
        """Outputs `first` up to `end`, given the inputs from number `origin` on."""
        return self._filter.at(samples, np.arange(first, end) * self.step - origin)

    def resample(self, samples: Samples, length: int) -> Samples:
        """The first `length` outputs for a signal that has silence on either side."""
        padded = self._filter.padded(np.pad(samples, (0, self._filter.future)))
        resampled = np.empty(length, np.complex64)
        for chunk in chunk_slices(length, _CHUNK_SAMPLES):
            end = min(chunk.stop, length)
            resampled[chunk] = self.outputs(padded, -self._filter.past, chunk.start, end)
        return resampled


class Downconverter:
    """Moves one signal of a stream to 0 Hz and resamples it, however the stream is cut.

    It blanks impulses on the way, and keeps only the samples that it still needs.

    Args:
        resampler: Makes the new rate.
        frequency: Where the signal lies, in cycles an input sample.
    """

    def __init__(self, resampler: Resampler, frequency: float) -> None:
        self._resampler = resampler
        self._oscillator = Oscillator(-frequency) if frequency else None
        self._buffer = SampleBuffer(start=resampler.first_needed(0) - 2 * REACH)
        self._next_output = 0

    @staticmethod
    def lookahead(resampler: Resampler) -> int:
        """How many input samples must follow an output's instant, with this resampler."""
        return resampler.lookahead + REACH

    def feed(self, samples: NDArray[np.complexfloating]) -> Samples:
        """Take the next samples, of which NaN counts as 0, and give the outputs that they allow."""
        buffer = self._buffer
        resampler = self._resampler
        first_new = buffer.end
        buffer.extend(samples)
        if self._oscillator is not None:
            self._oscillator.mix(buffer.between(first_new, buffer.end), first_new)
        blank_isolated_impulses(buffer.between(first_new - 2 * REACH, buffer.end))

        first = self._next_output
        last_instant = buffer.end - self.lookahead(resampler)
        end = max(math.floor(last_instant / resampler.step) + 1, first)
        origin = resampler.first_needed(first)
        outputs = resampler.outputs(buffer.between(origin, buffer.end), origin, first, end)
        self._next_output = end
        buffer.forget_before(min(resampler.first_needed(end), buffer.end - 2 * REACH))
        return outputs

    def flush(self) -> Samples:
        """The outputs up to the stream's end, as if silence followed it."""
        return self.feed(np.zeros(self.lookahead(self._resampler), np.complex64))
