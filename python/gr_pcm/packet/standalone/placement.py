"""Where each pilot and each symbol of each codeword lies in a packet: the interleaver.

A *cell* is one of the code's own symbols. A complex symbol of the packet is one cell of a complex
code, or two of a real code. In *code order* the pilots' cells come first, and then each codeword's.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.hashed import shuffle
from ...modulation.iq import pack_iq, unpack_iq
from ..interleaving import Symbols
from .layout import Layout
from .pilots import pilots_of


class Placement:
    """Turns rows of cells in code order into rows of complex symbols, and back.

    Attributes:
        layout: The layout.
        pilots: The pilots' cells.
        part_slices: For each of the layout's parts, its cells in code order.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._is_complex = layout.parts[0].code.is_complex
        self._cells_per_symbol = 1 if self._is_complex else 2
        positions, values = pilots_of(layout.number, layout.symbol_count, layout.pilot_count)
        self.pilots = self._as_cells(values)

        self.part_slices = []
        end = len(self.pilots)
        for part in layout.parts:
            self.part_slices.append(slice(end, end + part.cell_count))
            end += part.cell_count

        is_pilot = np.zeros(layout.symbol_count, bool)
        is_pilot[positions] = True
        is_pilot_cell = is_pilot.repeat(self._cells_per_symbol)
        data_places = np.flatnonzero(~is_pilot_cell)[shuffle(end - len(self.pilots))]
        self._places = np.concatenate([np.flatnonzero(is_pilot_cell), data_places])

    @property
    def cell_count(self) -> int:
        """The cells in a row, with the pilots."""
        return len(self._places)

    def interleave(self, cells: NDArray[Any]) -> Symbols:
        """Turn cells of shape (packets, cell_count) into symbols as they are sent."""
        shape = (len(cells), self.layout.symbol_count * self._cells_per_symbol)
        placed = np.zeros(shape, cells.dtype)
        placed[:, self._places] = cells
        return placed if self._is_complex else pack_iq(placed)

    def deinterleave(self, symbols: Symbols) -> NDArray[Any]:
        """Turn symbols of shape (packets, symbol_count) into cells in code order."""
        return self._as_cells(symbols).take(self._places, axis=1)

    def for_each_cell(self, values: NDArray[Any]) -> NDArray[Any]:
        """Turn a value for each symbol, such as its variance, into one for each cell."""
        return values.take(self._places // self._cells_per_symbol, axis=1)

    def _as_cells(self, symbols: Symbols) -> NDArray[Any]:
        return symbols if self._is_complex else unpack_iq(symbols, 2 * symbols.shape[-1])
