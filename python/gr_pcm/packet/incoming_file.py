"""One file, put together from pieces and repair symbols in any order."""

import heapq
from pathlib import Path

from .byte_ranges import ByteRanges
from .file_packets import FileId, Piece
from .partial_file import PartialFile
from .repair_decoder import RepairDecoder
from .repair_packets import RepairLayout, RepairSymbol

# One packet can claim to lie 4 GiB into a file, and many file systems would fill all that with
# zeros. So a file may reach only this far on disk, and this much further for each byte heard.
_FREE_EXTENT_BYTES = 16 << 20
_EXTENT_PER_BYTE_HEARD = 1000
# Pieces beyond that extent wait in memory. This many of the usual size earn the whole 4 GiB.
_MAX_WAITING_PIECES = 8192
# The largest file has fewer even if every other packet is lost.
_MAX_RANGES = 2_200_000
# Repair symbols of different sizes are different codes, and each needs tables of its own.
_MAX_REPAIR_SIZES = 4


class IncomingFile:
    """A file that packets have told of. It goes to disk with its second packet, or when complete.

    Args:
        file_id: Its size and digest.
        output: The path beside which its partial file is made.
        earlier_path: A partial file of it from an earlier run, or None.

    Attributes:
        size: Its size in bytes.
        packets: How many packets of it have come in this run, with any repeats.
        partial: Its file on disk, or None while it has none.
        is_resumed: Whether that file comes from an earlier run.
        resumed_bytes: How many bytes it held then.
        rebuilt_bytes: How many of its bytes repair symbols have given in this run.
        is_intact: Whether it is complete, and matches its digest.
    """

    def __init__(self, file_id: FileId, output: Path, earlier_path: Path | None = None) -> None:
        self.size = file_id.size
        self.packets = 0
        self.partial = PartialFile(earlier_path, file_id) if earlier_path else None
        self.is_resumed = self.partial is not None
        self.resumed_bytes = self.saved_bytes
        self.rebuilt_bytes = 0
        self.is_intact = False
        self._file_id = file_id
        self._output = output
        self._is_checked = False
        self._heard = ByteRanges()
        self._waiting: list[tuple[int, bytes]] = []  # A heap of offsets and their pieces.
        self._waiting_repairs: list[RepairSymbol] = []
        self._decoders: dict[int, RepairDecoder] = {}  # By the size of their symbols.
        if self.partial:
            for symbol, place in self.partial.repair_symbols():
                self._store_repair(symbol, place)

    @property
    def saved_bytes(self) -> int:
        """How many distinct bytes of it are on disk."""
        return self.partial.ranges.total if self.partial else 0

    @property
    def received_bytes(self) -> int:
        """How many distinct bytes of it have arrived, in this run or an earlier one."""
        return min(self.resumed_bytes + self._heard.total, self.size)

    @property
    def saved_repairs(self) -> int:
        """How many distinct repair symbols of it are on disk."""
        return sum(decoder.symbols for decoder in self._decoders.values())

    @property
    def gathered_bytes(self) -> int:
        """How many bytes have arrived as pieces or as repair symbols, up to the file's size."""
        saved = sum(size * decoder.symbols for size, decoder in self._decoders.items())
        waiting = sum(len(symbol.content) for symbol in self._waiting_repairs)
        return min(self.received_bytes + saved + waiting, self.size)

    @property
    def shortfall(self) -> int:
        """The fewest further packets with which its repair symbols could complete it, or 0."""
        return min((decoder.shortfall for decoder in self._decoders.values()), default=0)

    @property
    def is_complete(self) -> bool:
        """Whether every byte is on disk."""
        return self.partial is not None and self.saved_bytes == self.size

    def add(self, part: Piece | RepairSymbol) -> None:
        """Take a piece or a repair symbol, and check the digest once enough have come."""
        self.packets += 1
        if isinstance(part, RepairSymbol):
            self._waiting_repairs.append(part)
        elif self._is_new(part) and self._has_room():
            self._heard.add(part.offset, part.offset + len(part.content))
            heapq.heappush(self._waiting, (part.offset, part.content))
        if self.packets > 1 or self.gathered_bytes == self.size:
            self.save()
            self._complete(is_last_chance=False)

    def finish(self) -> None:
        """Rebuild all that can be, since no more packets will come."""
        self._complete(is_last_chance=True)

    def save(self) -> None:
        """Write what is waiting, as far as the file may reach."""
        while self._waiting_repairs:
            self._store_repair(self._waiting_repairs.pop())
        while self._waiting and self._waiting[0][0] <= self._allowed_extent:
            self._write(*self._waiting[0])
            heapq.heappop(self._waiting)
        if self.size == 0:
            self._open_partial()

    def keep(self) -> None:
        """Close the partial file, and leave it for the user and for a later run."""
        if self.partial is None:
            return
        if self.is_complete and not self.is_intact:
            self.partial.delete_journal()  # Nothing tells which of its pieces is wrong.
            return
        if not self.is_complete and self.size <= self._allowed_extent:
            self.partial.extend()
        self.partial.close()

    def discard(self) -> None:
        """Delete any partial file."""
        if self.partial:
            self.partial.delete()
            self.partial = None

    @property
    def _allowed_extent(self) -> int:
        return _FREE_EXTENT_BYTES + _EXTENT_PER_BYTE_HEARD * self.gathered_bytes

    def _write(self, offset: int, content: bytes) -> None:
        self._open_partial().write(offset, content)
        for decoder in self._decoders.values():
            decoder.note_written(offset, len(content))

    def _store_repair(self, symbol: RepairSymbol, place: int | None = None) -> None:
        """Give a symbol to the decoder for its size. `place` is where the journal has it, if so."""
        size = len(symbol.content)
        if size not in self._decoders and len(self._decoders) < _MAX_REPAIR_SIZES:
            layout = RepairLayout(self.size, size)
            self._decoders[size] = RepairDecoder(self._open_partial(), layout)
        if size in self._decoders and not self.is_complete:
            self._decoders[size].add(symbol, place)

    def _complete(self, *, is_last_chance: bool) -> None:
        """Fill the gaps if the repair symbols allow, and check the digest if none is left."""
        for decoder in self._decoders.values():
            for offset, content in decoder.rebuild(is_last_chance=is_last_chance):
                saved_before = self.saved_bytes
                self._write(offset, content)
                self._heard.add(offset, offset + len(content))
                self.rebuilt_bytes += self.saved_bytes - saved_before
        if self.partial and self.is_complete and not self._is_checked:
            self._is_checked = True
            self.is_intact = self.partial.matches_digest()

    def _is_new(self, piece: Piece) -> bool:
        end = piece.offset + len(piece.content)
        if not piece.content or self._heard.covers(piece.offset, end):
            return False
        return self.partial is None or not self.partial.ranges.covers(piece.offset, end)

    def _has_room(self) -> bool:
        """Whether the memory that the file takes is within bounds, which only tiny pieces break."""
        return len(self._waiting) < _MAX_WAITING_PIECES and len(self._heard) < _MAX_RANGES

    def _open_partial(self) -> PartialFile:
        if self.partial is None:
            self.partial = PartialFile.create(self._output, self._file_id)
        return self.partial
