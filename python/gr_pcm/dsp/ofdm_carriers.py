"""Which carriers of an OFDM frame hold data and which hold pilots, in GNU Radio's terms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import arguments

MAX_FFT_LEN = 32_768

# One list for each OFDM symbol. When the lists run out, they are used again from the first.
CarrierSets = Sequence[Sequence[int]]
PilotSets = Sequence[Sequence[complex]]


class CarrierPlan:
    """The places of data and pilots, as the stock OFDM Carrier Allocator is told them.

    A carrier is numbered from DC, and may be negative. A *bin* is its index in a shifted FFT, which
    has DC in the middle.

    Args:
        fft_len: The length of the FFT.
        occupied_carriers: The carriers that hold data, in the order in which they are filled.
        pilot_carriers: The carriers that hold pilots.
        pilot_symbols: The values of those pilots.
        symbols_skipped: How many OFDM symbols, such as a header's, come before the frame.

    Attributes:
        data_bins: Every bin that ever holds data, in ascending order.
        pilot_bins: Every bin that ever holds a pilot, in ascending order.
    """

    def __init__(
        self,
        fft_len: int,
        occupied_carriers: CarrierSets,
        pilot_carriers: CarrierSets,
        pilot_symbols: PilotSets,
        symbols_skipped: int,
    ) -> None:
        self.fft_len = arguments.integer("fft_len", fft_len, 2, MAX_FFT_LEN)
        self._skipped = arguments.integer("symbols_skipped", symbols_skipped, 0)
        self._data_sets = self._bin_sets("occupied_carriers", occupied_carriers)
        pilot_sets = self._bin_sets("pilot_carriers", pilot_carriers)
        self.data_bins = np.unique(np.concatenate(self._data_sets))
        self.pilot_bins = np.unique(np.concatenate(pilot_sets))

        values = _sets("pilot_symbols", pilot_symbols, "iufc", "numbers")
        period = int(np.lcm(len(pilot_sets), len(values)))
        self._pilots = np.zeros((period, len(self.pilot_bins)), np.complex64)
        for symbol, row in enumerate(self._pilots):
            bins = pilot_sets[symbol % len(pilot_sets)]
            pilots = values[symbol % len(values)]
            if len(bins) != len(pilots):
                raise ValueError(
                    f"OFDM symbol {symbol} has {len(bins)} pilot_carriers "
                    f"but {len(pilots)} pilot_symbols"
                )
            row[np.searchsorted(self.pilot_bins, bins)] = pilots
        if not np.isfinite(self._pilots).all() or not self._pilots.any():
            raise arguments.refusal("pilot_symbols", "finite and not all zero", pilot_symbols)

    def pilots(self, symbol_count: int) -> NDArray[np.complex64]:
        """A frame's pilots: a row for each OFDM symbol, a column for each of `pilot_bins`, or 0."""
        symbols = self._skipped + np.arange(symbol_count)
        return self._pilots[symbols % len(self._pilots)]

    def data_indices(self, symbol_count: int) -> NDArray[np.intp]:
        """Where the data are in a flattened frame, in the order in which they were sent."""
        sets = self._data_sets
        return np.concatenate(
            [
                symbol * self.fft_len + sets[(self._skipped + symbol) % len(sets)]
                for symbol in range(symbol_count)
            ]
        )

    def _bin_sets(self, name: str, value: CarrierSets) -> list[NDArray[np.intp]]:
        """Check lists of carriers, and turn them into lists of bins."""
        sets = [carriers.astype(np.intp) for carriers in _sets(name, value, "iu", "integers")]
        for carrier in np.concatenate(sets):
            arguments.integer(f"each of {name}", carrier, -self.fft_len, self.fft_len - 1)
        return [(carriers + self.fft_len // 2) % self.fft_len for carriers in sets]


def _sets(name: str, value: Any, kinds: str, items: str) -> list[NDArray[Any]]:
    """Check for a list of lists, not all empty, whose dtypes are among NumPy's letters `kinds`."""
    refusal = arguments.refusal(name, f"a list of lists of {items}, not all empty", value)
    try:
        sets = [np.asarray(entry) for entry in value]
    except (TypeError, ValueError):
        raise refusal from None
    filled = [entry for entry in sets if entry.size]
    if not filled or any(entry.ndim != 1 for entry in sets):
        raise refusal
    if any(entry.dtype.kind not in kinds for entry in filled):
        raise refusal
    return sets
