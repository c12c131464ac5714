"""Decompressing as far as the data goes, in blocks of bounded size."""

import bz2
import lzma
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from .byte_stream import BLOCK_BYTES, ByteStream
from .contents import Notes

# `xz -9` needs 65 MiB. A file could ask for 4 GiB.
_MAX_XZ_MEMORY_BYTES = 256 << 20
_GZIP_WINDOW_BITS = 16 + zlib.MAX_WBITS
# What a decompressor makes of its last input is lost if that is damaged, so it gets little.
_INPUT_BYTES = 1 << 16
# The decompressor for the data that begins with each signature.
_DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    b"\x1f\x8b\x08": lambda: zlib.decompressobj(_GZIP_WINDOW_BITS),
    b"\xfd7zXZ\0": lambda: lzma.LZMADecompressor(memlimit=_MAX_XZ_MEMORY_BYTES),
    b"BZh": bz2.BZ2Decompressor,
}


def is_compressed(head: bytes) -> bool:
    """Whether these bytes begin as gzip, xz or bzip2 data does."""
    return head.startswith(tuple(_DECOMPRESSORS))


def decompressed(stream: ByteStream, notes: Notes) -> ByteStream:
    """The contents of a compressed stream. Parallel compressors write it in several parts."""
    signature = next(start for start in _DECOMPRESSORS if stream.peek(len(start)) == start)

    def all_parts() -> Iterator[bytes]:
        while stream.peek(len(signature)) == signature:
            yield from decompressed_blocks(stream, _DECOMPRESSORS[signature](), notes)

    return ByteStream(all_parts())


def decompressed_blocks(stream: ByteStream, decompressor: Any, notes: Notes) -> Iterator[bytes]:
    """Decompress with an object of zlib, lzma or bz2, and leave the stream where its data ends."""
    while not decompressor.eof:
        # zlib hands back the input that it has not used. The others keep it for the next call.
        needs_input = getattr(decompressor, "needs_input", True)
        compressed = stream.read_block(_INPUT_BYTES) if needs_input else b""
        try:
            block = decompressor.decompress(compressed, BLOCK_BYTES)
        except (zlib.error, lzma.LZMAError, OSError) as error:
            notes.add(f"It cannot be decompressed to its end ({error})")
            return
        if decompressor.eof:
            stream.unread(len(decompressor.unused_data))
        elif needs_input and not compressed and not block:
            notes.add("Its compressed data is cut off")
            return
        else:
            stream.unread(len(getattr(decompressor, "unconsumed_tail", b"")))
        yield block
