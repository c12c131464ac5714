"""A filter whose output can be taken at any instant, on a sample or between two."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._support.integers import log2, round_up
from .._support.jit import kernel
from ..simd.lowering import LANES
from ..simd.primitives import complex_total, splat
from ..simd.rows import aligned_empty, rows_of, window
from .arrays import Samples

# A filter with a multiple of this many taps needs no padding, and so reads no further than they do.
TAPS_PER_VECTOR = LANES // 2


class PolyphaseFilter:
    """A bank of real taps, with one row for each fraction of a sample.

    Args:
        response: Gives the weights of samples, from how far they lie after the instant.
        past: How many samples before the instant's own are read.
        future: How many after it are read.
        phases: An instant is rounded to this fraction of a sample. It is a power of two.
    """

    def __init__(
        self,
        response: Callable[[NDArray[np.float64]], NDArray[np.float64]],
        past: int,
        future: int,
        phases: int,
    ) -> None:
        self.past = past
        self.future = future
        self._phase_bits = log2(phases)
        fractions = np.arange(phases)[:, None] / phases
        taps = response(np.arange(-past, future + 1) - fractions)
        taps = taps.repeat(2, axis=1)  # Once for I and once for Q.
        width = round_up(taps.shape[1], LANES)
        # `aligned_empty` counts in 16-bit words, of which a float takes two.
        self._bank = aligned_empty(2 * phases * width).view(np.float32).reshape(phases, width)
        self._bank[:] = np.pad(taps, [(0, 0), (0, width - taps.shape[1])])

    def at(self, samples: Samples, instants: NDArray[np.float64]) -> Samples:
        """The output at each instant, or 0 where the filter would reach past an end.

        The instants are in samples, need not be whole, and may have any shape.
        """
        outputs = np.zeros(instants.shape, np.complex64)
        components = samples.view(np.float32)
        _filter_at(
            components, instants.ravel(), self.past, self._bank, self._phase_bits, outputs.ravel()
        )
        return outputs

    def padded(self, samples: Samples) -> Samples:
        """A copy between zeros, in which sample i can be filtered at the instant `past` + i."""
        return np.pad(samples, (self.past, self.future + TAPS_PER_VECTOR + 1))


@kernel
def _filter_at(
    components: NDArray[np.float32],
    instants: NDArray[np.float64],
    delay: int,
    filter_bank: NDArray[np.float32],
    phase_bits: int,
    outputs: Samples,
) -> None:
    """Filter samples, given as I and Q in turn, with the bank's nearest row at each instant."""
    samples = rows_of(components)
    phases = len(filter_bank)
    vectors_per_row = filter_bank.shape[1] // LANES
    start_limit = (len(components) - filter_bank.shape[1]) // 2
    for i in range(len(instants)):
        start = instants[i] - delay
        if 0 <= start < start_limit:
            rounded = int(start * phases + 0.5)
            first_sample = rounded >> phase_bits
            taps = rows_of(filter_bank) + (rounded & (phases - 1)) * vectors_per_row
            sums = splat(0.0)
            for vector in range(vectors_per_row):
                sums = sums + window(samples, 2 * first_sample + vector * LANES) * taps[vector]
            outputs[i] = complex_total(sums)
