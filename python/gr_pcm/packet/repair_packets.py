"""The format of repair packets, any of which can stand in for a lost packet of a file.

A file's pieces are the source symbols of an erasure code. A large file has several source blocks,
each of which spans the whole file: the pieces, and then the repair symbols, fill the rows of a
table, and every row gives one symbol to each block. A row's number is its symbols' ID.
"""

import hashlib
import struct
from functools import lru_cache
from typing import NamedTuple

from .._support.integers import ceil_div
from .erasure_code import MAX_SOURCE_SYMBOLS, MAX_STRIPE_BYTES, MAX_SYMBOL_ID
from .file_packets import FileId

# A magic number with the version, the file's size, the symbol's index, and the file's digest. It
# is as long as a piece's header, so that both kinds of packet have one size.
_REPAIR_HEADER = struct.Struct(">2sII16s")
_MAGIC = b"R\x01"
# This bounds a receiver's tables. The largest file has fewer if a piece has 512 bytes or more.
MAX_PIECES = 1 << 23


class RepairLayout:
    """Which source block each piece and each repair symbol of a file belongs to.

    Args:
        file_size: The file's size in bytes, which is at least 1.
        symbol_bytes: The bytes in each repair symbol, and in each piece but the last.

    Attributes:
        pieces: How many pieces the file has.
        blocks: How many source blocks it has.
        source_rows: How many source symbols each block has. Those past the file's end are zeros.
    """

    def __init__(self, file_size: int, symbol_bytes: int) -> None:
        self.file_size = file_size
        self.symbol_bytes = symbol_bytes
        self.pieces = ceil_div(file_size, symbol_bytes)
        self.blocks = ceil_div(self.pieces, MAX_SOURCE_SYMBOLS)
        self.source_rows = ceil_div(self.pieces, self.blocks)

    def block_of_piece(self, piece: int) -> int:
        """The block of the piece with this number, counted from 0."""
        row, column = divmod(piece, self.blocks)
        return (column + _rotation(row)) % self.blocks

    def piece_at(self, block: int, row: int) -> int:
        """The number of the piece that is a block's source symbol in this row."""
        return row * self.blocks + (block - _rotation(row)) % self.blocks

    def place_of_repair(self, index: int) -> tuple[int, int]:
        """The block and the row of the repair symbol with this index, counted from 0."""
        position = self.source_rows * self.blocks + index
        return self.block_of_piece(position), position // self.blocks

    def repair_at(self, block: int, row: int) -> int:
        """The index of a block's repair symbol in this row."""
        return self.piece_at(block, row) - self.source_rows * self.blocks

    def stripes(self) -> list[range]:
        """The byte positions of a symbol, in ranges that are narrow enough to be coded at once."""
        positions = range(self.symbol_bytes)
        return [positions[start:][:MAX_STRIPE_BYTES] for start in positions[::MAX_STRIPE_BYTES]]

    def span(self, piece: int, stripe: range) -> tuple[int, int]:
        """The offset and the length of a stripe of a piece. Past the file's end it is empty."""
        start = min(piece * self.symbol_bytes + stripe.start, self.file_size)
        return start, min(len(stripe), self.file_size - start)


class RepairSymbol(NamedTuple):
    """What one repair packet carries. `number` is its index among the file's repair symbols."""

    file_id: FileId
    number: int
    content: bytes

    @property
    def is_valid(self) -> bool:
        """Whether a transmitter could have made it, and so whether it is within every limit."""
        if not 0 < len(self.content) <= self.file_id.size:
            return False
        layout = RepairLayout(self.file_id.size, len(self.content))
        row = layout.source_rows + self.number // layout.blocks
        return layout.pieces <= MAX_PIECES and row <= MAX_SYMBOL_ID

    def packet(self) -> bytes:
        """The bytes of its packet."""
        size, digest = self.file_id
        return _REPAIR_HEADER.pack(_MAGIC, size, self.number, digest) + self.content


def parse_repair(packet: bytes) -> RepairSymbol | None:
    """The repair symbol in a packet, or None if the packet holds no valid one."""
    if len(packet) < _REPAIR_HEADER.size:
        return None
    magic, size, number, digest = _REPAIR_HEADER.unpack_from(packet)
    symbol = RepairSymbol(FileId(size, digest), number, packet[_REPAIR_HEADER.size :])
    return symbol if magic == _MAGIC and symbol.is_valid else None


@lru_cache(maxsize=2 * MAX_SOURCE_SYMBOLS)
def _rotation(row: int) -> int:
    """How far a row is rotated, so that losses at a steady interval do not all hit one block."""
    return int.from_bytes(hashlib.sha256(row.to_bytes(4, "big")).digest()[:4], "big")
