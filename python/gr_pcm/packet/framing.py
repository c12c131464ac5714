"""A packet's bytes as the data bits of whole codewords, and back: CRC-32, padding and whitening."""

import zlib

import numpy as np
from numpy.typing import NDArray

from .._support.hashed import hashed_bytes
from .._support.integers import ceil_div

_CRC_BYTES = 4


def codeword_count(length: int, k: int) -> int:
    """How many codewords of k data bits a packet of `length` bytes takes."""
    return ceil_div(8 * (length + _CRC_BYTES), k)


def frame_packet(data: bytes, k: int, header: bytes) -> NDArray[np.uint8]:
    """The packet and its CRC-32, padded and whitened, as bits of shape (codewords, k).

    The CRC-32 also covers `header`, which is sent apart.
    """
    bit_count = codeword_count(len(data), k) * k
    padded = (data + _crc32(header + data)).ljust(ceil_div(bit_count, 8), b"\0")
    whitened = _whiten(np.frombuffer(padded, np.uint8))
    return np.unpackbits(whitened, count=bit_count).reshape(-1, k)


def deframe_packet(bits: NDArray[np.uint8], length: int, header: bytes) -> tuple[bytes, bool]:
    """The packet of `length` bytes in these decoded bits, and whether its CRC-32 holds."""
    content = _whiten(np.packbits(bits)[: length + _CRC_BYTES]).tobytes()
    data, crc = content[:length], content[length:]
    return data, crc == _crc32(header + data)


def _crc32(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CRC_BYTES, "big")


def _whiten(content: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """XOR with a fixed pseudo-random sequence. Doing it again undoes it."""
    return content ^ hashed_bytes("burst whitening", len(content))
