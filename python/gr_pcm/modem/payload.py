"""A packet as codewords, and those as the payload's symbols."""

import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.hashed import hashed_bytes
from ..codec.code import Code
from ..modulation.iq import pack_iq, unpack_iq
from .header import Header
from .layout import Symbols

MAX_PACKET_BYTES = 65_535
_CRC_BYTES = 4


def payload_symbols(code: Code, length: int) -> int:
    """How many complex symbols a packet of this many bytes takes."""
    return codewords(code, length) * (code.n if code.is_complex else -(-code.n // 2))


def payload_bits(code: Code, header: Header, data: bytes) -> NDArray[np.uint8]:
    """(codewords, k): the data and its CRC-32, padded and whitened."""
    count = codewords(code, len(data)) * code.k
    padded = (data + _crc(header, data)).ljust(-(-count // 8), b"\0")
    return np.unpackbits(_whitened(np.frombuffer(padded, np.uint8)), count=count).reshape(
        -1, code.k
    )


def packet_from(header: Header, bits: NDArray[np.uint8]) -> tuple[bytes, bool]:
    """The reverse of `payload_bits`, and whether the CRC-32 holds."""
    content = _whitened(np.packbits(bits)[: header.length + _CRC_BYTES]).tobytes()
    data = content[: header.length]
    return data, content[header.length :] == _crc(header, data)


def interleaved(code: Code, frames: NDArray[Any]) -> Symbols:
    """(codewords, n) symbols -> the first of each codeword, then the second, and so on.

    So any codeword that has been decoded gives pilots all along the burst.
    """
    return (frames.astype(np.complex64) if code.is_complex else pack_iq(frames)).T.ravel()


def deinterleaved(code: Code, symbols: Symbols, length: int) -> NDArray[Any]:
    """The reverse of `interleaved`, for a packet of this many bytes."""
    frames = np.ascontiguousarray(symbols.reshape(-1, codewords(code, length)).T)
    return frames if code.is_complex else unpack_iq(frames, code.n)


def codewords(code: Code, length: int) -> int:
    """How many a packet of this many bytes takes."""
    return -(-8 * (length + _CRC_BYTES) // code.k)


def _crc(header: Header, data: bytes) -> bytes:
    return zlib.crc32(header.packed() + data).to_bytes(_CRC_BYTES, "big")


def _whitened(content: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return content ^ hashed_bytes("burst whitening", len(content))
