"""A *frame* is the bytes in one burst's data codewords: pieces of streams, and then a tag."""

import struct
from typing import NamedTuple

TAG_BYTES = 12
MAX_PIECES = 32
# This keeps any relief within the length of one message of a stream.
MAX_FRAME_BYTES = 60_000
OFFSET_MODULUS = 1 << 32
# The stream of the user's packets. Any other is the relief of the turn that is so many earlier.
PACKET_STREAM = 0

_PIECE_HEAD = struct.Struct(">HIH")
PIECE_HEAD_BYTES = _PIECE_HEAD.size


class Piece(NamedTuple):
    """Some bytes of a stream. Only the low 32 bits of the offset are sent."""

    stream: int
    offset: int
    content: bytes


def pack_pieces(pieces: list[Piece], length: int) -> bytes:
    """A frame's bytes before its tag, padded with zeros to this length."""
    packed = (
        _PIECE_HEAD.pack(stream, offset % OFFSET_MODULUS, len(content)) + content
        for stream, offset, content in pieces
    )
    return b"".join(packed).ljust(length, b"\0")


def unpack_pieces(body: bytes) -> list[Piece]:
    """The pieces in a frame's bytes before its tag."""
    pieces: list[Piece] = []
    position = 0
    while position + PIECE_HEAD_BYTES < len(body) and len(pieces) < MAX_PIECES:
        stream, offset, length = _PIECE_HEAD.unpack_from(body, position)
        if length == 0:
            break
        position += PIECE_HEAD_BYTES
        pieces.append(Piece(stream, offset, body[position : position + length]))
        position += length
    return pieces
