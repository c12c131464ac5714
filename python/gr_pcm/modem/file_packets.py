"""A file as packets, each of which says where it belongs. None of them holds a name."""

import hashlib
import struct
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import BinaryIO

# A mark with the version, the file's size, the piece's offset, and the start of the file's SHA-256.
_HEADER = struct.Struct(">2sII16s")
_MARK = b"F\x01"
MAX_FILE_BYTES = (1 << 32) - 1
# With its CRC-32, such a packet fills whole codewords of any k that divides 8,192.
PACKET_BYTES = 1020
_PIECE_BYTES = PACKET_BYTES - _HEADER.size


class OutgoingFile:
    """The packets of a file that can be read more than once."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.size = file, file.seek(0, 2)
        if self.size > MAX_FILE_BYTES:
            raise ValueError(f"it has {self.size:,} bytes, and the most is {MAX_FILE_BYTES:,}")
        self._digest, self._offsets = (
            _digest(file, self.size),
            range(0, self.size or 1, _PIECE_BYTES),
        )

    def __len__(self) -> int:
        return len(self._offsets)

    def __iter__(self) -> Iterator[bytes]:
        self._file.seek(0)
        read = hashlib.sha256()
        for offset in self._offsets:
            piece = self._file.read(min(_PIECE_BYTES, self.size - offset))
            read.update(piece)
            yield _HEADER.pack(_MARK, self.size, offset, self._digest) + piece
        if not read.digest().startswith(self._digest):
            raise ValueError("the file changed while it was being sent")


class IncomingFile:
    """Puts together the first file that it hears of, from packets in any order, into `draft`."""

    def __init__(self, draft: BinaryIO) -> None:
        self._draft, self._digest = draft, b""
        self.size: int | None = None
        self.received_bytes = self.foreign_packets = 0
        self._edges: list[int] = []  # The start and the end of each stretch received, ascending.

    @property
    def is_complete(self) -> bool:
        return self.received_bytes == self.size

    def add(self, packet: bytes) -> None:
        """One that is no part of this file is only counted."""
        mark, size, offset, digest = _HEADER.unpack_from(packet.ljust(_HEADER.size))
        piece = packet[_HEADER.size :]
        is_sound = mark == _MARK and len(packet) >= _HEADER.size and offset + len(piece) <= size
        if is_sound and self.size is None:
            self.size, self._digest = size, digest
        if not is_sound or (size, digest) != (self.size, self._digest):
            self.foreign_packets += 1
        elif piece:
            self._draft.seek(offset)
            self._draft.write(piece)
            self._mark_received(offset, offset + len(piece))

    def gaps(self) -> list[tuple[int, int]]:
        """The first and the last byte of each stretch that is missing."""
        edges = [0, *self._edges, self.size or 0]
        return [(start, end - 1) for start, end in zip(edges[::2], edges[1::2]) if start < end]

    def finish(self) -> bool:
        """Give the draft its full size, with zeros in the gaps. Returns whether it is the file."""
        self._draft.truncate(self.size or 0)
        return self.is_complete and _digest(self._draft, self.received_bytes) == self._digest

    def _mark_received(self, start: int, end: int) -> None:
        first, last = bisect_left(self._edges, start), bisect_right(self._edges, end)
        # An odd index lies inside a stretch, which then joins this one.
        first, last = first - first % 2, last + last % 2
        joined = self._edges[first:last]
        start, end = min([start, *joined[:1]]), max([end, *joined[-1:]])
        self._edges[first:last] = start, end
        self.received_bytes += end - start - sum(joined[1::2]) + sum(joined[::2])


def _digest(file: BinaryIO, size: int) -> bytes:
    file.seek(0)
    digest = hashlib.sha256()
    for offset in range(0, size, 1 << 20):
        digest.update(file.read(min(1 << 20, size - offset)))
    return digest.digest()[:16]
