"""The files in a tar or a zip archive, in order, as far as the archive goes.

Nothing is unpacked to disk, so a name in an archive chooses no path.
"""

import struct
import tarfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from .byte_stream import ByteStream
from .compression import decompressed_blocks
from .contents import Notes

# That is room for some ten thousand files.
_MAX_HEADER_BYTES = 16 << 20
_TOO_MANY_HEADERS = "its list of files is larger than 16 MiB"
_TAR_SIGNATURE = b"ustar"
_TAR_SIGNATURE_OFFSET = 257

_ZIP_SIGNATURE = b"PK\x03\x04"
# The flags, the method, the size when unpacked, and the lengths of the name and the extra field.
_ZIP_HEADER = struct.Struct("<6xHH12xIHH")
_ZIP_IS_ENCRYPTED = 0x1
_ZIP_HAS_SIZES_AFTER_DATA = 0x8
_ZIP_STORED = 0
_ZIP_DEFLATED = 8
_ZIP64_MARK = 0xFFFFFFFF
_ZIP64_FIELD = b"\x01\x00\x10\x00"
_MAX_ZIP_DESCRIPTOR_BYTES = 24


class Member(NamedTuple):
    """A file in an archive. It can be read only until the next one is taken.

    Attributes:
        path: Its name, with its folders.
        size: Its size in bytes, or None if only reading it can tell.
        blocks: Its bytes.
    """

    path: PurePosixPath
    size: int | None
    blocks: Iterator[bytes]


def is_archive(head: bytes) -> bool:
    """Whether these bytes begin as a tar or a zip archive does."""
    return head.startswith(_ZIP_SIGNATURE) or head.startswith(_TAR_SIGNATURE, _TAR_SIGNATURE_OFFSET)


def members(stream: ByteStream, notes: Notes) -> Iterator[Member]:
    """The plain files of an archive. Links and folders are passed over."""
    is_zip = stream.peek(len(_ZIP_SIGNATURE)) == _ZIP_SIGNATURE
    return _zip_members(stream, notes) if is_zip else _tar_members(stream, notes)


class _TarHeaders:
    """A stream as the file that `tarfile` reads headers from, which trusts the sizes in them."""

    def __init__(self, stream: ByteStream) -> None:
        self._stream = stream
        self._bytes_read = 0

    def read(self, count: int) -> bytes:
        self._bytes_read += count
        if count < 0 or self._bytes_read > _MAX_HEADER_BYTES:
            raise tarfile.ReadError(_TOO_MANY_HEADERS)
        return self._stream.read(count)

    def tell(self) -> int:
        return self._stream.position

    def seek(self, position: int) -> None:
        if position < self._stream.position:
            raise tarfile.ReadError("a file has a negative size")
        self._stream.skip(position - self._stream.position)


def _tar_members(stream: ByteStream, notes: Notes) -> Iterator[Member]:
    headers: Any = _TarHeaders(stream)
    try:
        with tarfile.open(fileobj=headers, mode="r:") as archive:
            for entry in archive:
                if entry.issparse():
                    notes.add(f"{entry.name[:100]!r} is stored as a sparse file: unpack it first")
                elif entry.isfile():
                    # The library's own reader would drop the last block of a file that is cut off.
                    yield Member(PurePosixPath(entry.name), entry.size, stream.blocks(entry.size))
    except (tarfile.TarError, ValueError, IndexError, RecursionError) as error:
        notes.add(f"The archive is cut off or damaged ({error})")


def _zip_members(stream: ByteStream, notes: Notes) -> Iterator[Member]:
    """Follow the header before each file. `zipfile` needs the index, which is at the very end."""
    header_bytes = 0
    while stream.peek(len(_ZIP_SIGNATURE)) == _ZIP_SIGNATURE:
        header = stream.read(_ZIP_HEADER.size)
        if len(header) < _ZIP_HEADER.size:
            break
        flags, method, size, name_bytes, extra_bytes = _ZIP_HEADER.unpack(header)
        path = PurePosixPath(stream.read(name_bytes).decode(errors="replace"))
        extra = stream.read(extra_bytes)
        header_bytes += len(header) + name_bytes + extra_bytes
        if header_bytes > _MAX_HEADER_BYTES:
            raise ValueError(_TOO_MANY_HEADERS)
        if size == _ZIP64_MARK:
            size = int.from_bytes(extra.partition(_ZIP64_FIELD)[2][:8], "little")

        if flags & _ZIP_IS_ENCRYPTED or method not in (_ZIP_STORED, _ZIP_DEFLATED):
            raise ValueError("it is encrypted, or zipped by an unusual method: unpack it first")
        if method == _ZIP_DEFLATED:
            inflater = zlib.decompressobj(-zlib.MAX_WBITS)
            member = Member(path, None, decompressed_blocks(stream, inflater, notes))
        elif size or not flags & _ZIP_HAS_SIZES_AFTER_DATA or stream.peek(2) == b"PK":
            member = Member(path, size, stream.blocks(size))
        else:
            raise ValueError("it was zipped into a pipe without compression: unpack it first")
        yield member
        for _ in member.blocks:
            pass
        if flags & _ZIP_HAS_SIZES_AFTER_DATA:
            _skip_zip_descriptor(stream)
    if not stream.peek(len(_ZIP_SIGNATURE)):
        notes.add("The archive is cut off")


def _skip_zip_descriptor(stream: ByteStream) -> None:
    """Pass over the sizes after a file's data, whose length varies, to any next file."""
    following = stream.peek(_MAX_ZIP_DESCRIPTOR_BYTES + len(_ZIP_SIGNATURE))
    stream.skip(max(following.find(_ZIP_SIGNATURE), 0))
