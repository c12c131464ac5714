"""Rebuilding the lost pieces of a partial file from repair symbols of one size."""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from .._support.integers import ceil_div
from . import erasure_code
from .partial_file import PartialFile
from .repair_packets import RepairLayout, RepairSymbol

# A block's *surplus* is its repair symbols less its missing pieces. Each one more makes a failure
# about 256 times rarer, so a block that fails with this many is forged, and is not tried again.
_MAX_SURPLUS = 8
# A radio's samples are lost while a large file is decoded, so that waits until it will not fail.
_SURPLUS_OF_LARGE_FILE = 2


class _Block:
    """What there is of one source block. The symbols themselves are on disk.

    Attributes:
        rows: The rows of its repair symbols, in ascending order.
        places: Where the journal has each of those.
        missing: How many of its pieces are missing, once they have been counted.
        failed_surplus: The greatest surplus with which decoding has failed, or -1.
    """

    def __init__(self) -> None:
        self.rows = array("q")
        self.places = array("q")
        self.missing = 0
        self.failed_surplus = -1

    @property
    def surplus(self) -> int:
        """How many more repair symbols it has than missing pieces, as far as they are of use."""
        return min(len(self.rows) - self.missing, _MAX_SURPLUS)


class RepairDecoder:
    """Keeps repair symbols in a partial file's journal, and decodes when there are enough.

    Until as many bytes have really come as the file claims to have, a symbol costs only its own
    storage. After that, one stripe of one block is in memory at a time.

    Attributes:
        symbols: How many distinct repair symbols it holds.
    """

    def __init__(self, partial: PartialFile, layout: RepairLayout) -> None:
        self.symbols = 0
        self._partial = partial
        self._layout = layout
        self._blocks: defaultdict[int, _Block] = defaultdict(_Block)
        self._is_missing: bytearray | None = None  # A flag for each piece, once they are counted.

    @property
    def shortfall(self) -> int:
        """The fewest further packets of this size that could complete the file."""
        if self._is_missing is not None:
            return sum(max(-block.surplus, 0) for block in self._blocks.values())
        missing_bytes = self._layout.file_size - self._partial.ranges.total
        return max(ceil_div(missing_bytes, self._layout.symbol_bytes) - self.symbols, 0)

    def add(self, symbol: RepairSymbol, place: int | None = None) -> None:
        """Keep a symbol if it is of use. If the journal has it already, `place` says where."""
        block_number, row = self._layout.place_of_repair(symbol.number)
        block = self._blocks[block_number]
        position = bisect_left(block.rows, row)
        is_repeat = position < len(block.rows) and block.rows[position] == row
        if is_repeat or len(block.rows) >= self._layout.source_rows + _MAX_SURPLUS:
            return
        if place is None:
            place = self._partial.write_repair(symbol)
        block.rows.insert(position, row)
        block.places.insert(position, place)
        self.symbols += 1

    def note_written(self, offset: int, length: int) -> None:
        """Take note of bytes that have been written to the partial file."""
        if self._is_missing is None:
            return
        whole_piece = range(self._layout.symbol_bytes)
        for piece in self._pieces_among(offset, offset + length - 1):
            start, piece_bytes = self._layout.span(piece, whole_piece)
            if self._is_missing[piece] and self._partial.ranges.covers(start, start + piece_bytes):
                self._is_missing[piece] = False
                self._blocks[self._layout.block_of_piece(piece)].missing -= 1

    def rebuild(self, *, is_last_chance: bool) -> Iterator[tuple[int, bytes]]:
        """Yield offsets and the bytes that belong there, for the caller to write.

        Args:
            is_last_chance: Decode any block that can be. Otherwise wait until all of them can.
        """
        if self._is_missing is None:
            if self.shortfall:
                return
            self._count_missing()
        damaged = {number: block for number, block in self._blocks.items() if block.missing}
        is_eager = is_last_chance or self._layout.blocks == 1
        wanted_surplus = 0 if is_eager else _SURPLUS_OF_LARGE_FILE
        ready = [
            number
            for number, block in damaged.items()
            if block.surplus >= wanted_surplus and block.surplus > block.failed_surplus
        ]
        if ready and (is_last_chance or len(ready) == len(damaged)) and erasure_code.is_installed():
            for number in ready:
                yield from self._rebuild_block(number)

    def _pieces_among(self, first: int, last: int) -> range:
        """The numbers of the pieces that hold any byte from `first` to `last`."""
        return range(first // self._layout.symbol_bytes, last // self._layout.symbol_bytes + 1)

    def _count_missing(self) -> None:
        self._is_missing = bytearray(self._layout.pieces)
        for first, last in self._partial.ranges.gaps(self._layout.file_size):
            for piece in self._pieces_among(first, last):
                if not self._is_missing[piece]:
                    self._is_missing[piece] = True
                    self._blocks[self._layout.block_of_piece(piece)].missing += 1

    def _rebuild_block(self, number: int) -> Iterator[tuple[int, bytes]]:
        assert self._is_missing is not None
        layout = self._layout
        block = self._blocks[number]
        pieces = [layout.piece_at(number, row) for row in range(layout.source_rows)]
        lost = {
            row: piece
            for row, piece in enumerate(pieces)
            if piece < layout.pieces and self._is_missing[piece]
        }
        repairs = list(zip(block.rows, block.places))[: block.missing + block.surplus]

        for stripe in layout.stripes():
            symbols = [
                (row, self._partial.read(*layout.span(piece, stripe)))
                for row, piece in enumerate(pieces)
                if row not in lost
            ]
            symbols += [(row, self._partial.read_repair(place, stripe)) for row, place in repairs]
            source_symbols = erasure_code.decode(symbols, len(stripe), layout.source_rows)
            if source_symbols is None:
                block.failed_surplus = block.surplus
                return
            for row, piece in lost.items():
                offset, length = layout.span(piece, stripe)
                if length:
                    yield offset, source_symbols[row][:length]
