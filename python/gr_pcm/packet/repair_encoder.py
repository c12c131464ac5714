"""A file's packets, followed by repair packets."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import BinaryIO

from .._support.integers import ceil_div
from . import erasure_code
from .file_packets import OutgoingFile
from .repair_packets import MAX_PIECES, RepairLayout, RepairSymbol

MAX_REPAIR_PERCENT = 1000


def repair_count(pieces: int, percent: float) -> int:
    """How many repair packets are this share of a file's packets, rounded up.

    >>> repair_count(1007, 15), repair_count(1000, 1.1), repair_count(1, 15)
    (152, 11, 1)
    """
    # As a float, 1.1 is a little more than was typed.
    return math.ceil(pieces * Fraction(str(percent)) / 100)


class ProtectedFile:
    """The packets of a file and then its repair packets, which can be iterated over many times.

    Every repair symbol is made at once, so that a radio never has to wait for one.

    Args:
        file: The file's own packets.
        count: How many repair packets to add.
        spool: An empty seekable file, in which the repair symbols are kept.
        on_progress: Told the share of the work that is done, from 0 to 1.

    Raises:
        ValueError: If the file has too many packets.
    """

    def __init__(
        self,
        file: OutgoingFile,
        count: int,
        spool: BinaryIO,
        on_progress: Callable[[float], object] = lambda share: None,
    ) -> None:
        if len(file) > MAX_PIECES:
            raise ValueError(
                f"the file has {len(file):,} packets, and at most {MAX_PIECES:,} can be repaired: "
                "send longer ones"
            )
        self._file = file
        self._count = count
        self._spool = spool
        self._symbol_bytes = min(file.piece_bytes, file.size)
        if file.size:
            self._encode(RepairLayout(file.size, self._symbol_bytes), on_progress)

    def __len__(self) -> int:
        return len(self._file) + self._count

    def __iter__(self) -> Iterator[bytes]:
        yield from self._file
        self._spool.seek(0)
        for number in range(self._count):
            if self._file.size:
                content = self._spool.read(self._symbol_bytes)
                yield RepairSymbol(self._file.file_id, number, content).packet()
            else:
                yield from self._file  # An empty file has nothing to code, so its packet repeats.

    def _encode(self, layout: RepairLayout, on_progress: Callable[[float], object]) -> None:
        stripes = layout.stripes()
        for block in range(layout.blocks):
            for done, stripe in enumerate(stripes, start=1):
                self._encode_stripe(layout, block, stripe)
                on_progress((block + done / len(stripes)) / layout.blocks)

    def _encode_stripe(self, layout: RepairLayout, block: int, stripe: range) -> None:
        pieces = [layout.piece_at(block, row) for row in range(layout.source_rows)]
        source_symbols = [self._file.read(*layout.span(piece, stripe)) for piece in pieces]
        repair_rows = ceil_div(self._count, layout.blocks)
        repair_symbols = erasure_code.encode(source_symbols, len(stripe), repair_rows)
        for row, symbol in enumerate(repair_symbols, start=layout.source_rows):
            self._spool.seek(layout.repair_at(block, row) * layout.symbol_bytes + stripe.start)
            self._spool.write(symbol)
