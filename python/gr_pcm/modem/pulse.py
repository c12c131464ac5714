"""The root-raised-cosine pulse: shaping with it, and the matched filter at any instant."""

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from .._support.jit import kernel
from ..simd.lowering import LANES
from ..simd.primitives import complex_total, splat
from ..simd.rows import aligned, rows_of, window
from .layout import Symbols

Samples = NDArray[np.complex64]

ROLL_OFF = 0.35
# The pulse reaches this many symbols to either side.
REACH = 6
# The matched filter's instants are rounded to this fraction of a sample.
_PHASES = 64


class Pulse:
    """Its samples have a mean power of 1 for symbols of energy 1."""

    def __init__(self, samples_per_symbol: int) -> None:
        self.sps = arguments.integer("samples_per_symbol", samples_per_symbol, 2, 16)
        self._reach = REACH * self.sps
        self._taps = _shape(np.arange(-self._reach, self._reach + 1) / self.sps)
        # A row for each fraction of a sample, with each tap twice: for I and for Q.
        offsets = np.arange(2 * self._reach) + 1 - self._reach
        rows = _shape((offsets - np.arange(_PHASES)[:, None] / _PHASES) / self.sps) / self.sps
        padding = (0, 0), (0, -4 * self._reach % LANES)
        table = np.pad(rows.repeat(2, axis=1), padding)
        self._table = aligned(2 * table.size).view(np.float32).reshape(table.shape)
        self._table[:] = table

    @property
    def greatest_gain(self) -> float:
        """No sample's I or Q exceeds the symbols' by a larger factor."""
        return float(max(np.abs(self._taps[phase :: self.sps]).sum() for phase in range(self.sps)))

    def shaped(self, symbols: Symbols) -> Samples:
        """Symbol i peaks at sample (REACH + i) sps."""
        parts = np.zeros((len(symbols) + 2 * REACH, self.sps, 2), np.float32)
        for phase in range(self.sps):
            for part, values in enumerate((symbols.real, symbols.imag)):
                filtered = np.convolve(values, self._taps[phase :: self.sps].astype(np.float32))
                parts[: len(filtered), phase, part] = filtered
        return parts.view(np.complex64).ravel()

    def matched(self, samples: Samples, instants: NDArray[np.float64]) -> Symbols:
        """The matched filter's output at each instant, or 0 where it would reach past an end."""
        outputs = np.zeros(instants.shape, np.complex64)
        _filter(
            samples.view(np.float32),
            instants.ravel(),
            self._reach - 1,
            self._table,
            outputs.ravel(),
        )
        return outputs


def _shape(symbols: NDArray[np.float64]) -> NDArray[np.float64]:
    t = symbols + 1e-7  # That steps around the formula's removable singularities.
    wide = 4 * ROLL_OFF * t
    waves = np.sin(np.pi * t * (1 - ROLL_OFF)) + wide * np.cos(np.pi * t * (1 + ROLL_OFF))
    return np.asarray(waves / (np.pi * t * (1 - wide * wide)))


@kernel
def _filter(
    parts: NDArray[np.float32],
    instants: NDArray[np.float64],
    lead: int,
    table: NDArray[np.float32],
    outputs: Symbols,
) -> None:
    vectors, samples = table.shape[1] // LANES, rows_of(parts)
    for output in range(len(instants)):
        start = instants[output] - lead
        if 0 <= start < (len(parts) - table.shape[1]) // 2:
            first, phase = divmod(max(int(start * _PHASES + 0.5), 0), _PHASES)
            taps, sums = rows_of(table) + phase * vectors, splat(0.0)
            for v in range(vectors):
                sums = sums + window(samples, 2 * first + v * LANES) * taps[v]
            outputs[output] = complex_total(sums)
