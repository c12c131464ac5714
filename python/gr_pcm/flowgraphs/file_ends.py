"""The two ends of a simulated link: a file to whitened frames of bits, and back."""

import hashlib
import select
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..blocks.block import WORK_DONE, Block, Streams
from ..blocks.frame_block import FrameBlock

_READ_BYTES = 1 << 16
# A prime length, so that the pattern lines up with no frame size.
_WHITENING = np.frombuffer(hashlib.shake_128(b"gr-pcm whitening").digest(65521), np.uint8)
_LISTED_RANGES = 20


def _whitened(data: NDArray[np.uint8], offset: int) -> NDArray[np.uint8]:
    """XOR with a pseudo-random pattern, so that any content has the same power and error rate."""
    return data ^ np.resize(np.roll(_WHITENING, -offset), len(data))


class file_bits(Block):
    """A file as whitened bits, padded to whole frames of k."""

    def __init__(self, file: BinaryIO, k: int) -> None:
        super().__init__([], [np.uint8])
        self._file, self._k = file, k
        self.bytes_read = 0
        self.has_ended = False

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        if not self._unsent:
            if self.has_ended:
                return WORK_DONE
            # A pipe with nothing in it must not keep the flowgraph from stopping.
            if select.select([self._file], [], [], 0.1)[0]:
                self._unsent = [self._next_bits()]
        return self._send(outputs)

    def _next_bits(self) -> NDArray[np.uint8]:
        data, offset = np.frombuffer(self._file.read(_READ_BYTES), np.uint8), self.bytes_read
        self.bytes_read += len(data)
        if len(data):
            return np.unpackbits(_whitened(data, offset))
        self.has_ended = True
        padding = _whitened(np.zeros(self._k // 8 + 1, np.uint8), offset)
        return np.unpackbits(padding)[: -8 * offset % self._k]


@dataclass
class Damage:
    """What differs between the file sent and the file received.

    `ranges` holds the first and last damaged byte of the first few stretches. A stretch goes on
    until more than a frame's worth of bytes is right.
    """

    frames: int = 0
    bytes: int = 0
    ranges: list[tuple[int, int]] = field(default_factory=list)
    unlisted_bytes: int = 0

    def add(self, offsets: NDArray[np.intp], gap: int) -> None:
        """Note these damaged bytes, which follow all earlier ones."""
        self.bytes += len(offsets)
        for stretch in np.split(offsets, np.flatnonzero(np.diff(offsets) > gap) + 1):
            first, last = stretch[[0, -1]].tolist()
            if self.ranges and first - self.ranges[-1][1] <= gap:
                self.ranges[-1] = self.ranges[-1][0], last
            elif len(self.ranges) < _LISTED_RANGES:
                self.ranges.append((first, last))
            else:
                self.unlisted_bytes += len(stretch)


class checked_file(FrameBlock):
    """Sent bits and decoded bits -> the received file, and its `damage`."""

    def __init__(self, file: BinaryIO, source: file_bits, k: int) -> None:
        super().__init__([np.uint8] * 2, k, [], k)
        self._file, self._source = file, source
        self._odd_bits: NDArray[np.uint8] = np.zeros((2, 0), np.uint8)
        self.bytes_written = 0
        self.damage = Damage()

    def _process(self, *frames: NDArray[np.uint8]) -> Streams:
        self.damage.frames += int((frames[0] != frames[1]).any(axis=1).sum())
        bits = np.concatenate([self._odd_bits, [frames[0].ravel(), frames[1].ravel()]], axis=1)
        # What lies beyond the bytes that were read is padding.
        count = min(bits.shape[1] // 8, self._source.bytes_read - self.bytes_written)
        (sent, received), self._odd_bits = (
            np.packbits(bits[:, : 8 * count], 1),
            bits[:, 8 * count :],
        )
        if len(wrong := np.flatnonzero(sent != received)):
            self.damage.add(self.bytes_written + wrong, gap=self._frame_in // 8 + 1)
        self._file.write(_whitened(received, self.bytes_written).tobytes())
        self.bytes_written += count
        return []
