"""Reading bytes in order, whether they come from a file, a pipe or a decompressor."""

import math
import os
from collections.abc import Iterable, Iterator
from typing import BinaryIO

BLOCK_BYTES = 1 << 18


class ByteStream:
    """Bytes that can be looked at before they are taken. Past their end, every read falls short.

    Attributes:
        position: How many bytes have been taken.
    """

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = filter(None, blocks)
        self._buffer = b""
        self._start = 0  # What lies before this index of the buffer has been taken.
        self.position = 0

    def peek(self, count: int) -> bytes:
        """The next `count` bytes, which are not taken."""
        while len(self._buffer) - self._start < count:
            block = next(self._blocks, b"")
            if not block:
                break
            self._buffer = self._buffer[self._start :] + block
            self._start = 0
        return self._buffer[self._start : self._start + count]

    def read(self, count: int) -> bytes:
        """Take the next `count` bytes."""
        return b"".join(self.blocks(count))

    def read_block(self, limit: float = BLOCK_BYTES) -> bytes:
        """Take what is at hand, up to `limit` bytes. That is nothing only at the end."""
        self.peek(1)
        block = self._buffer[self._start : self._start + int(min(limit, BLOCK_BYTES))]
        self._start += len(block)
        self.position += len(block)
        return block

    def unread(self, count: int) -> None:
        """Put back the last `count` bytes of the block that has just been taken."""
        self._start -= count
        self.position -= count

    def blocks(self, count: float = math.inf) -> Iterator[bytes]:
        """Take the next `count` bytes, or all that are left, a block at a time."""
        end = self.position + count
        while self.position < end and (block := self.read_block(end - self.position)):
            yield block

    def skip(self, count: int) -> None:
        """Pass over the next `count` bytes."""
        for _ in self.blocks(count):
            pass


class FileStream(ByteStream):
    """The bytes of an open file or pipe, from where it stands. A file skips without reading."""

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(iter(lambda: file.read1(BLOCK_BYTES), b""))  # type: ignore[attr-defined]
        self._file = file

    def skip(self, count: int) -> None:
        """Pass over the next `count` bytes."""
        buffered = len(self._buffer) - self._start
        if count <= buffered or not self._file.seekable():
            super().skip(count)
            return
        super().skip(buffered)
        here = self._file.tell()
        end = self._file.seek(0, os.SEEK_END)
        self.position += self._file.seek(min(here + count - buffered, end)) - here
