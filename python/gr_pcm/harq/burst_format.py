"""A station's burst as symbols: a header, a message in the header's code, and any data.

The message is as sturdy as the header is, whatever the data's rate. It ends in a tag over the
header and itself.
"""

import struct
from typing import NamedTuple

import numpy as np

from .._support.integers import ceil_div, chunk_slices
from ..codec.code import Code
from ..packet.header import Header, HeaderFormat
from ..packet.interleaving import NoiseVar, Symbols
from .authentication import Tagger
from .codewords import Coding
from .messages import MAX_LEVELS, MAX_MESSAGE_BYTES, Answer, Call, Message, Turn

KINDS = {Turn: 1, Call: 2, Answer: 3}
# This bounds what a receiver has to hold of one burst.
MAX_PAYLOAD_SYMBOLS = 1 << 18

_MESSAGE = b"C"
_TAG_BYTES = 6
# The bits of the header's field for the link.
_WANTS_REPLY = 0x80
_IS_REPLY = 0x40
_HAS_FEW_PILOTS = 0x20
_WOULD_TAKE_FEW_PILOTS = 0x10
_MESSAGE_CODEWORDS = 0x0F


class Flags(NamedTuple):
    """What a header says besides the lengths.

    Attributes:
        wants_reply: Whether the sender now waits for a burst of the peer's.
        is_reply: Whether the burst goes out at once for one that wanted a reply.
        has_few_pilots: Whether the payload has the waveform's thinned pilots.
        would_take_few_pilots: Whether the sender hears a channel that is still enough for those.
    """

    wants_reply: bool = False
    is_reply: bool = False
    has_few_pilots: bool = False
    would_take_few_pilots: bool = False

    @classmethod
    def of(cls, header: Header) -> "Flags":
        """Read them from a header."""
        return cls(*(bool(header.link & bit) for bit in _FLAG_BITS))


_FLAG_BITS = (_WANTS_REPLY, _IS_REPLY, _HAS_FEW_PILOTS, _WOULD_TAKE_FEW_PILOTS)


def message_symbols(header: Header) -> int:
    """How many symbols the message takes that follows a header."""
    return (header.link & _MESSAGE_CODEWORDS) * header.format.codeword_symbols


def max_message_symbols(header_format: HeaderFormat) -> int:
    """How many symbols the longest message takes."""
    return _codewords_for(MAX_MESSAGE_BYTES, header_format) * header_format.codeword_symbols


def message_symbols_for(turn: Turn, header_format: HeaderFormat) -> int:
    """How many symbols a turn's message may take, once the depths of its data are added."""
    length = len(turn.pack()) + MAX_LEVELS
    return _codewords_for(length, header_format) * header_format.codeword_symbols


def encode_message(
    header_format: HeaderFormat,
    message: Message,
    *,
    sequence: int,
    flags: Flags,
    coding: Coding | None,
    tagger: Tagger,
) -> tuple[Header, Symbols]:
    """The header of a burst with this message and any data so coded, and the message's symbols."""
    body = message.pack()
    codewords = _codewords_for(len(body), header_format)
    link = codewords | sum(bit for bit, is_set in zip(_FLAG_BITS, flags) if is_set)
    header = Header(header_format.version, 0, 0, 0, b"", format=header_format)
    if coding is not None:
        header = header_format.header_for(coding.code)._replace(length=coding.codewords)
    header = header._replace(kind=KINDS[type(message)], sequence=sequence, link=link)

    body = body.ljust(codewords * header_format.codeword_bytes - _TAG_BYTES, b"\0")
    tag = tagger.tag(_MESSAGE, header_format.pack(header) + body, _TAG_BYTES)
    return header, symbols_of(body + tag, header_format)


def symbols_of(content: bytes, header_format: HeaderFormat) -> Symbols:
    """A tagged message's codewords, interleaved."""
    parts = chunk_slices(len(content), header_format.codeword_bytes)
    return np.column_stack([header_format.encode_bytes(content[part]) for part in parts]).ravel()


def decode_content(header: Header, symbols: Symbols, noise_var: NoiseVar) -> bytes | None:
    """The tagged message at the start of a payload, or None if a codeword of it fails."""
    count = header.link & _MESSAGE_CODEWORDS
    content = b""
    for codeword in range(count):
        own = slice(codeword, message_symbols(header), count)
        variances = noise_var[own] if isinstance(noise_var, np.ndarray) else noise_var
        part = header.format.decode_bytes(symbols[own].copy(), variances)
        if part is None:
            return None
        content += part
    return content


def open_message(
    header: Header, content: bytes, code: Code | None, tagger: Tagger
) -> Message | None:
    """The message in some decoded bytes, or None unless the peer sent it to this station."""
    body = content[:-_TAG_BYTES]
    if not tagger.is_right(_MESSAGE, header.format.pack(header) + body, content[-_TAG_BYTES:]):
        return None
    try:
        if header.kind == KINDS[Turn]:
            return Turn.unpack(body, levels=0 if code is None else code.m)
        return Call.unpack(body) if header.kind == KINDS[Call] else Answer.unpack(body)
    except struct.error:
        return None


def _codewords_for(message_bytes: int, header_format: HeaderFormat) -> int:
    return ceil_div(message_bytes + _TAG_BYTES, header_format.codeword_bytes)
