"""The root-raised-cosine (RRC) pulse: shaping with it, and its matched filter at any instant."""

import numpy as np
from numpy.typing import NDArray

from .arrays import Samples, Symbols
from .polyphase import PolyphaseFilter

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
        self._matched_filter = PolyphaseFilter(
            lambda offsets: self._response(offsets) / samples_per_symbol,
            past=self._half_length - 1,
            future=self._half_length,
            phases=_PHASES,
        )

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
        return self._matched_filter.at(samples, instants)

    def _response(self, offsets: NDArray[np.number]) -> NDArray[np.float64]:
        """The pulse at these offsets from its peak, in samples."""
        # The small shift steps around the formula's removable singularities.
        t = offsets / self.samples_per_symbol + 1e-7
        beta = self._roll_off
        x = 4 * beta * t
        numerator = np.sin(np.pi * t * (1 - beta)) + x * np.cos(np.pi * t * (1 + beta))
        return np.asarray(numerator / (np.pi * t * (1 - x * x)))
