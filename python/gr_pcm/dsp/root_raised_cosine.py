"""The root-raised-cosine (RRC) pulse: shaping with it, and its matched filter at any instant."""

import numpy as np
from numpy.typing import NDArray

from .._support.integers import round_up
from .._support.jit import kernel
from ..simd.lowering import LANES
from ..simd.primitives import complex_total, splat
from ..simd.rows import aligned_empty, rows_of, window
from .arrays import Samples, Symbols

# The matched filter is a polyphase bank, which rounds an instant to this fraction of a sample.
_PHASES = 64


class RootRaisedCosine:
    """A pulse whose samples have a mean power of 1 for symbols of energy 1.

    Args:
        samples_per_symbol: The oversampling, a whole number.
        roll_off: The excess bandwidth, from 0 to 1.
        half_span: The pulse is cut off this many symbols to either side of its peak.
    """

    def __init__(self, samples_per_symbol: int, roll_off: float, half_span: int) -> None:
        self.samples_per_symbol = samples_per_symbol
        self._roll_off = roll_off
        self._half_span = half_span
        self._half_length = half_span * samples_per_symbol
        self._taps = self._response(np.arange(-self._half_length, self._half_length + 1))
        self._filter_bank = self._make_filter_bank()

    @property
    def peak_gain(self) -> float:
        """The largest factor by which a sample's I or Q can exceed the largest of the symbols."""
        sps = self.samples_per_symbol
        return float(max(np.abs(self._taps[phase::sps]).sum() for phase in range(sps)))

    def shape(self, symbols: Symbols) -> Samples:
        """The sum of one pulse for each symbol. Symbol i peaks `half_span` + i symbols in."""
        sps = self.samples_per_symbol
        # The axes are the symbol period, the sample within it, and I or Q.
        samples = np.zeros((len(symbols) + 2 * self._half_span, sps, 2), np.float32)
        for phase in range(sps):
            taps = self._taps[phase::sps].astype(np.float32)
            for component, values in enumerate([symbols.real, symbols.imag]):
                filtered = np.convolve(values, taps)
                samples[: len(filtered), phase, component] = filtered
        return samples.view(np.complex64).ravel()

    def matched_filter(self, samples: Samples, instants: NDArray[np.float64]) -> Symbols:
        """The matched filter's output at each instant, or 0 where it would reach past an end.

        The instants are in samples, need not be whole, and may have any shape.
        """
        outputs = np.zeros(instants.shape, np.complex64)
        delay = self._half_length - 1
        components = samples.view(np.float32)
        _filter_at(components, instants.ravel(), delay, self._filter_bank, outputs.ravel())
        return outputs

    def _response(self, offsets: NDArray[np.number]) -> NDArray[np.float64]:
        """The pulse at these offsets from its peak, in samples."""
        # The small shift steps around the formula's removable singularities.
        t = offsets / self.samples_per_symbol + 1e-7
        beta = self._roll_off
        x = 4 * beta * t
        numerator = np.sin(np.pi * t * (1 - beta)) + x * np.cos(np.pi * t * (1 + beta))
        return np.asarray(numerator / (np.pi * t * (1 - x * x)))

    def _make_filter_bank(self) -> NDArray[np.float32]:
        """A row of taps for each fraction of a sample, aligned and padded to whole vectors."""
        offsets = np.arange(1 - self._half_length, self._half_length + 1)
        fractions = np.arange(_PHASES)[:, None] / _PHASES
        taps = self._response(offsets - fractions) / self.samples_per_symbol
        taps = taps.repeat(2, axis=1)  # Once for I and once for Q.
        width = round_up(taps.shape[1], LANES)
        # `aligned` counts in 16-bit words, of which a float takes two.
        bank = aligned_empty(2 * _PHASES * width).view(np.float32).reshape(_PHASES, width)
        bank[:] = np.pad(taps, [(0, 0), (0, width - taps.shape[1])])
        return bank


@kernel
def _filter_at(
    components: NDArray[np.float32],
    instants: NDArray[np.float64],
    delay: int,
    filter_bank: NDArray[np.float32],
    outputs: Symbols,
) -> None:
    """Filter samples, given as I and Q in turn, with the bank's nearest row at each instant."""
    samples = rows_of(components)
    vectors_per_row = filter_bank.shape[1] // LANES
    start_limit = (len(components) - filter_bank.shape[1]) // 2
    for i in range(len(instants)):
        start = instants[i] - delay
        if 0 <= start < start_limit:
            # The `max` only shows the compiler that the division is of a positive number.
            first_sample, phase = divmod(max(int(start * _PHASES + 0.5), 0), _PHASES)
            taps = rows_of(filter_bank) + phase * vectors_per_row
            sums = splat(0.0)
            for vector in range(vectors_per_row):
                sums = sums + window(samples, 2 * first_sample + vector * LANES) * taps[vector]
            outputs[i] = complex_total(sums)
