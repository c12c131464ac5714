"""A file as packets, each of which says where it belongs. None of them holds a name."""

import hashlib
import os
import struct
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import BinaryIO

# A magic number with the version, the file's size, the piece's offset, and the file's digest.
_PIECE_HEADER = struct.Struct(">2sII16s")
_MAGIC = b"F\x01"
_DIGEST_BYTES = 16
MAX_FILE_BYTES = (1 << 32) - 1
# With its CRC-32, such a packet fills whole codewords of any k that divides 8,192.
PACKET_BYTES = 1020
_PIECE_BYTES = PACKET_BYTES - _PIECE_HEADER.size
_READ_BYTES = 1 << 20


class OutgoingFile:
    """The packets of a seekable file. They can be counted, and iterated over more than once.

    Attributes:
        size: The file's size in bytes.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.size = file.seek(0, os.SEEK_END)
        if self.size > MAX_FILE_BYTES:
            raise ValueError(f"it has {self.size:,} bytes, and the most is {MAX_FILE_BYTES:,}")
        self._digest = _file_digest(file, self.size)
        # An empty file is one packet with an empty piece.
        self._offsets = range(0, max(self.size, 1), _PIECE_BYTES)

    def __len__(self) -> int:
        return len(self._offsets)

    def __iter__(self) -> Iterator[bytes]:
        self._file.seek(0)
        sent_hash = hashlib.sha256()
        for offset in self._offsets:
            piece = self._file.read(min(_PIECE_BYTES, self.size - offset))
            sent_hash.update(piece)
            yield _PIECE_HEADER.pack(_MAGIC, self.size, offset, self._digest) + piece
        if not sent_hash.digest().startswith(self._digest):
            raise ValueError("the file changed while it was being sent")


class IncomingFile:
    """Puts together in `draft` the first file that it hears of, from packets in any order.

    Attributes:
        size: The file's size in bytes, or None until a packet has told it.
        received_bytes: How many distinct bytes of the file have arrived.
        foreign_packets: How many packets were no part of this file.
    """

    def __init__(self, draft: BinaryIO) -> None:
        self._draft = draft
        self._digest = b""
        self.size: int | None = None
        self.received_bytes = 0
        self.foreign_packets = 0
        # The start and the end of each range of bytes received, in ascending order.
        self._edges: list[int] = []

    @property
    def is_complete(self) -> bool:
        """Whether every byte has arrived."""
        return self.received_bytes == self.size

    def add(self, packet: bytes) -> None:
        """Write a packet's piece in its place. A packet that is no part of the file is counted."""
        if len(packet) < _PIECE_HEADER.size:
            self.foreign_packets += 1
            return
        magic, size, offset, digest = _PIECE_HEADER.unpack_from(packet)
        piece = packet[_PIECE_HEADER.size :]
        is_valid = magic == _MAGIC and offset + len(piece) <= size
        if is_valid and self.size is None:
            self.size = size
            self._digest = digest
        if not is_valid or size != self.size or digest != self._digest:
            self.foreign_packets += 1
        elif piece:
            self._draft.seek(offset)
            self._draft.write(piece)
            self._mark_received(offset, offset + len(piece))

    def gaps(self) -> list[tuple[int, int]]:
        """The first and the last byte of each range that is missing."""
        edges = [0, *self._edges, self.size or 0]
        return [(start, end - 1) for start, end in zip(edges[::2], edges[1::2]) if start < end]

    def finish(self) -> bool:
        """Give the draft its full size, with zeros in the gaps, and say whether it is intact."""
        self._draft.truncate(self.size or 0)
        return self.is_complete and _file_digest(self._draft, self.received_bytes) == self._digest

    def _mark_received(self, start: int, end: int) -> None:
        """Add a range of bytes, merged with those that it overlaps or touches."""
        first = bisect_left(self._edges, start)
        last = bisect_right(self._edges, end)
        # An odd index lies inside a range, which then joins the new one.
        if first % 2 == 1:
            first -= 1
            start = self._edges[first]
        if last % 2 == 1:
            end = self._edges[last]
            last += 1
        replaced = self._edges[first:last]
        replaced_bytes = sum(replaced[1::2]) - sum(replaced[::2])
        self._edges[first:last] = [start, end]
        self.received_bytes += end - start - replaced_bytes


def _file_digest(file: BinaryIO, size: int) -> bytes:
    """The first half of the SHA-256 of the file's first `size` bytes."""
    file.seek(0)
    file_hash = hashlib.sha256()
    for offset in range(0, size, _READ_BYTES):
        file_hash.update(file.read(min(_READ_BYTES, size - offset)))
    return file_hash.digest()[:_DIGEST_BYTES]
