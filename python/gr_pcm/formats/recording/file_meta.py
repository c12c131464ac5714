"""The files of GNU Radio's File Meta Sink.

The samples come in segments. Each segment's header stands before it, or else all the headers are
detached, in a file of their own. A header is two serialised PMT dictionaries: one of fixed size,
and one of extras that holds the stream's tags.
"""

import math
import struct
from collections.abc import Iterator
from typing import Any

from .byte_stream import ByteStream
from .contents import Contents, Notes, Track
from .sample_formats import SampleFormat

_FIXED_HEADER_BYTES = 149
# The tags with which PMT begins a dictionary, in newer releases and in older ones.
_DICTIONARY_STARTS = (b"\x09\x07\x02", b"\x07\x07\x02")
_SYMBOL_TAG = 2
_BOOLEAN_OF_TAG = {b"\x00": True, b"\x01": False}
_NUMBER_OF_TAG = {b"\x03": ">i", b"\x04": ">d", b"\x0b": ">Q", b"\x0d": ">q"}
_SEARCHED_HEADER_BYTES = 1 << 16
# GNU Radio's file types, by their numbers: byte, short, int, long, float and double.
_SAMPLE_FORMATS = {
    0: SampleFormat("s", 8),
    1: SampleFormat("s", 16),
    2: SampleFormat("s", 32),
    3: SampleFormat("s", 32),
    5: SampleFormat("f", 32),
    6: SampleFormat("f", 64),
}


def is_file_meta(head: bytes) -> bool:
    """Whether these bytes begin with the whole fixed part of a header."""
    header = head[:_FIXED_HEADER_BYTES]
    if len(header) < _FIXED_HEADER_BYTES or not header.startswith(_DICTIONARY_STARTS):
        return False
    header_bytes = _field(header, "strt")
    segment_bytes = _field(header, "bytes")
    if not isinstance(header_bytes, int) or not isinstance(segment_bytes, int):
        return False
    return header_bytes >= _FIXED_HEADER_BYTES


def read_inline(stream: ByteStream, notes: Notes) -> Contents:
    """Read the first header of a file in which headers and segments take turns."""
    return _contents(stream, _segment_blocks(stream, notes))


def read_detached(headers: ByteStream, samples: ByteStream) -> Contents:
    """Read the first of the detached headers. The other file holds nothing but samples."""
    return _contents(headers, samples.blocks())


def _contents(headers: ByteStream, blocks: Iterator[bytes]) -> Contents:
    header_bytes = _field(headers.peek(_FIXED_HEADER_BYTES), "strt")
    header = headers.peek(min(header_bytes, _SEARCHED_HEADER_BYTES))
    sample_format = _SAMPLE_FORMATS.get(_field(header, "type"))
    if sample_format is None:
        raise ValueError("its File Meta Sink header names a type of item that is no sample")
    # A stream of shorts or bytes is how GNU Radio carries I and Q as integers, in turn.
    is_complex = _field(header, "cplx") or _field(header, "size") == sample_format.sample_bytes
    if sample_format.kind == "f" and not is_complex:
        raise ValueError("its File Meta Sink header says that it holds real samples, not I and Q")
    return Contents(
        "its File Meta Sink header",
        [Track(blocks, sample_format)],
        rate=_field(header, "rx_rate"),
        frequency=_field(header, "rx_freq"),
    )


def _segment_blocks(stream: ByteStream, notes: Notes) -> Iterator[bytes]:
    """The bytes of all the segments, without the headers between them."""
    while is_file_meta(header := stream.peek(_FIXED_HEADER_BYTES)):
        stream.skip(_field(header, "strt"))
        segment_bytes = _field(header, "bytes")
        # The sink fills in the size when a segment ends, so one that was cut off has none.
        if segment_bytes == 0 and not stream.peek(3).startswith(_DICTIONARY_STARTS):
            segment_bytes = math.inf
        yield from stream.blocks(segment_bytes)
    if len(header) == _FIXED_HEADER_BYTES:
        notes.add(f"Its header at byte {stream.position:,} is damaged. The rest is read as samples")
        stream.skip(_FIXED_HEADER_BYTES + 1)  # The usual extras are one byte: an empty dictionary.
        yield from stream.blocks()


def _field(header: bytes, key: str) -> Any:
    """The number or boolean that follows a key in a serialised dictionary, or None."""
    symbol = struct.pack(">BH", _SYMBOL_TAG, len(key)) + key.encode()
    _, _, value = header.partition(symbol)
    tag = value[:1]
    if tag not in _NUMBER_OF_TAG:
        return _BOOLEAN_OF_TAG.get(tag)
    try:
        return struct.unpack_from(_NUMBER_OF_TAG[tag], value, offset=1)[0]
    except struct.error:
        return None
