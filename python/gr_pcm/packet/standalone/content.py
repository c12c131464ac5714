"""A packet's data bits: its length, its bytes and a CRC-32, padded and whitened."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..._support.integers import ceil_div
from ..framing import CRC_BYTES, crc32, whiten

_LENGTH_BYTES = 2
OVERHEAD_BYTES = _LENGTH_BYTES + CRC_BYTES


def content_bits(packets: Sequence[bytes], bit_count: int) -> NDArray[np.uint8]:
    """Frame each packet as a row of `bit_count` bits."""
    byte_count = ceil_div(bit_count, 8)
    rows = []
    for data in packets:
        covered = len(data).to_bytes(_LENGTH_BYTES, "big") + data
        rows.append((covered + crc32(covered)).ljust(byte_count, b"\0"))
    content = np.frombuffer(b"".join(rows), np.uint8).reshape(len(packets), byte_count)
    return np.unpackbits(whiten(content), axis=1, count=bit_count)


def read_content(bits: NDArray[np.uint8], lengths: range) -> list[tuple[bytes, bool]]:
    """For each row of decoded bits, its packet and whether the CRC-32 holds.

    A row whose length is not among the possible `lengths` is taken to have the longest of them.
    """
    packets = []
    for row in whiten(np.packbits(bits, axis=1)):
        content = row.tobytes()
        length = int.from_bytes(content[:_LENGTH_BYTES], "big")
        is_possible = length in lengths
        end = _LENGTH_BYTES + (length if is_possible else lengths[-1])
        ok = is_possible and content[end : end + CRC_BYTES] == crc32(content[:end])
        packets.append((content[_LENGTH_BYTES:end], ok))
    return packets
