"""One file, put together from pieces in any order."""

import heapq
from pathlib import Path

from .byte_ranges import ByteRanges
from .file_packets import FileId, Piece
from .partial_file import PartialFile

# One packet can claim to lie 4 GiB into a file, and many file systems would fill all that with
# zeros. So a file may reach only this far on disk, and this much further for each byte heard.
_FREE_EXTENT_BYTES = 16 << 20
_EXTENT_PER_BYTE_HEARD = 1000
# Pieces beyond that extent wait in memory. This many of the usual size earn the whole 4 GiB.
_MAX_WAITING_PIECES = 8192
# The largest file has fewer even if every other packet is lost.
_MAX_RANGES = 2_200_000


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
        is_intact: Whether it is complete, and matches its digest.
    """

    def __init__(self, file_id: FileId, output: Path, earlier_path: Path | None = None) -> None:
        self.size = file_id.size
        self.packets = 0
        self.partial = PartialFile(earlier_path, file_id) if earlier_path else None
        self.is_resumed = self.partial is not None
        self.resumed_bytes = self.saved_bytes
        self.is_intact = False
        self._file_id = file_id
        self._output = output
        self._is_checked = False
        self._heard = ByteRanges()
        self._waiting: list[tuple[int, bytes]] = []  # A heap of offsets and their pieces.

    @property
    def saved_bytes(self) -> int:
        """How many distinct bytes of it are on disk."""
        return self.partial.ranges.total if self.partial else 0

    @property
    def received_bytes(self) -> int:
        """How many distinct bytes of it have arrived, in this run or an earlier one."""
        return min(self.resumed_bytes + self._heard.total, self.size)

    @property
    def is_complete(self) -> bool:
        """Whether every byte is on disk."""
        return self.partial is not None and self.saved_bytes == self.size

    def add(self, piece: Piece) -> None:
        """Take a piece, and check the digest once all have come."""
        self.packets += 1
        if self._is_new(piece) and self._has_room():
            self._heard.add(piece.offset, piece.offset + len(piece.content))
            heapq.heappush(self._waiting, (piece.offset, piece.content))
        if self.packets > 1 or self.received_bytes == self.size:
            self.save()
        if self.partial and self.is_complete and not self._is_checked:
            self._is_checked = True
            self.is_intact = self.partial.matches_digest()

    def save(self) -> None:
        """Write the pieces that are waiting, as far as the file may reach."""
        while self._waiting and self._waiting[0][0] <= self._allowed_extent:
            self._open_partial().write(*self._waiting[0])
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
        return _FREE_EXTENT_BYTES + _EXTENT_PER_BYTE_HEARD * self.received_bytes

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
