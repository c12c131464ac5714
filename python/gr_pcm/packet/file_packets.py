"""A file as packets, each of which says where it belongs. None of them holds a name."""

import hashlib
import os
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

# A magic number with the version, the file's size, the piece's offset, and the file's digest.
_PIECE_HEADER = struct.Struct(">2sII16s")
_MAGIC = b"F\x01"
_DIGEST_BYTES = 16
MAX_FILE_BYTES = (1 << 32) - 1
# With its CRC-32, such a packet fills whole codewords of any k that divides 8,192.
PACKET_BYTES = 1020
HEADER_BYTES = _PIECE_HEADER.size
MIN_PACKET_BYTES = HEADER_BYTES + 1
_READ_BYTES = 1 << 20


class FileId(NamedTuple):
    """What tells one file from another: its size in bytes, and half of its SHA-256."""

    size: int
    digest: bytes


class Piece(NamedTuple):
    """The bytes of a file that one packet carries, and the offset at which they belong."""

    file_id: FileId
    offset: int
    content: bytes


def parse_piece(packet: bytes) -> Piece | None:
    """The piece in a packet, or None if the packet is no part of any file."""
    if len(packet) < _PIECE_HEADER.size:
        return None
    magic, size, offset, digest = _PIECE_HEADER.unpack_from(packet)
    content = packet[_PIECE_HEADER.size :]
    if magic != _MAGIC or offset + len(content) > size or (size and not content):
        return None
    return Piece(FileId(size, digest), offset, content)


class OutgoingFile:
    """The packets of a seekable file. They can be counted, and iterated over more than once.

    Args:
        file: The open file.
        packet_size: The bytes in each packet but the last, of which 26 say where it belongs.

    Attributes:
        size: The file's size in bytes.
        file_id: Its size and digest.
        piece_bytes: How many of its bytes each packet but the last carries.
    """

    def __init__(self, file: BinaryIO, packet_size: int = PACKET_BYTES) -> None:
        self._file = file
        self.piece_bytes = packet_size - _PIECE_HEADER.size
        self.size = file.seek(0, os.SEEK_END)
        if self.size > MAX_FILE_BYTES:
            raise ValueError(f"it has {self.size:,} bytes, and the most is {MAX_FILE_BYTES:,}")
        self.file_id = FileId(self.size, file_digest(file, self.size))
        # An empty file is one packet with an empty piece.
        self._offsets = range(0, max(self.size, 1), self.piece_bytes)

    def __len__(self) -> int:
        return len(self._offsets)

    def __iter__(self) -> Iterator[bytes]:
        self._file.seek(0)
        sent_hash = hashlib.sha256()
        for offset in self._offsets:
            piece = self._file.read(min(self.piece_bytes, self.size - offset))
            sent_hash.update(piece)
            yield _PIECE_HEADER.pack(_MAGIC, self.size, offset, self.file_id.digest) + piece
        if not sent_hash.digest().startswith(self.file_id.digest):
            raise ValueError("the file changed while it was being sent")

    def read(self, offset: int, length: int) -> bytes:
        """Some of the file's bytes. This must not be called during an iteration."""
        self._file.seek(offset)
        return self._file.read(length)


def file_digest(file: BinaryIO, size: int) -> bytes:
    """The first half of the SHA-256 of the file's first `size` bytes."""
    file.seek(0)
    file_hash = hashlib.sha256()
    for offset in range(0, size, _READ_BYTES):
        file_hash.update(file.read(min(_READ_BYTES, size - offset)))
    return file_hash.digest()[:_DIGEST_BYTES]
