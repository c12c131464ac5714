"""The samples in a message from one of GNU Radio's ZeroMQ sinks, with Pass Tags on or off.

With it on, the samples follow a header and the tags. The tags are in pmt's serial form, and are
only skipped. pmt's own reader does not say where a value ends, and allocates whatever a length asks
for.
"""

import struct

import numpy as np

from ..dsp.arrays import Samples

_SAMPLE_BYTES = np.dtype(np.complex64).itemsize
# A magic number with the version, the offset of the first sample, and the number of tags.
_HEADER = struct.Struct("<3sQQ")
_MAGIC = b"\xf0\x5f\x01"
_MAX_HEADER_BYTES = 1 << 20
# A tag is an offset and three values: its key, its content and its source.
_TAG_OFFSET_BYTES = 8
_VALUES_PER_TAG = 3

# A value begins with a byte for its type. These have a fixed size: true, false, int32, double,
# complex, null, uint64 and int64.
_SCALAR_BYTES = {0x00: 0, 0x01: 0, 0x03: 4, 0x04: 8, 0x05: 16, 0x06: 0, 0x0B: 8, 0x0D: 8}
_SYMBOL = 0x02
_PAIR_OR_DICTIONARY = (0x07, 0x09)
_VECTOR_OR_TUPLE = (0x08, 0x0C)
_UNIFORM_VECTOR = 0x0A
_SYMBOL_LENGTH = struct.Struct(">H")
_VECTOR_LENGTH = struct.Struct(">I")
# The type of the items, their count, and the length of the padding before them.
_UNIFORM_VECTOR_HEADER = struct.Struct(">BIB")
# By type: unsigned and signed integers of 8 to 64 bits, two real types, and two complex ones.
_UNIFORM_ITEM_BYTES = (1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16)


def samples_of(message: memoryview) -> Samples:
    """The complex samples in a message. A ValueError says that it holds something else."""
    payload = message[_header_size(message) :]
    if len(payload) % _SAMPLE_BYTES:
        raise ValueError(
            f"a message of length {len(message):,} is no whole number of {_SAMPLE_BYTES}-byte "
            "samples: the sender must be a ZMQ PUSH Sink of type Complex"
        )
    return np.frombuffer(payload, np.complex64)


def _header_size(message: memoryview) -> int:
    """The bytes of the header and its tags, or 0 if the message has none.

    One sample in 16 million begins like a header, so all that follows must fit as well.
    """
    if message[: len(_MAGIC)] != _MAGIC:
        return 0
    header = message[:_MAX_HEADER_BYTES]
    try:
        _, _, tag_count = _HEADER.unpack_from(header)
        size = _HEADER.size
        for _ in range(tag_count):
            size = _skip_values(header, size + _TAG_OFFSET_BYTES, _VALUES_PER_TAG)
    except (struct.error, LookupError):
        return 0
    leaves_whole_samples = size <= len(message) and (len(message) - size) % _SAMPLE_BYTES == 0
    return size if leaves_whole_samples else 0


def _skip_values(data: memoryview, position: int, count: int) -> int:
    """The position after `count` serialised values. A container adds its members to the count."""
    while count:
        count -= 1
        value_type = data[position]
        position += 1
        if value_type in _PAIR_OR_DICTIONARY:
            count += 2
        elif value_type in _VECTOR_OR_TUPLE:
            count += _VECTOR_LENGTH.unpack_from(data, position)[0]
            position += _VECTOR_LENGTH.size
        elif value_type == _SYMBOL:
            position += _SYMBOL_LENGTH.size + _SYMBOL_LENGTH.unpack_from(data, position)[0]
        elif value_type == _UNIFORM_VECTOR:
            item_type, length, padding = _UNIFORM_VECTOR_HEADER.unpack_from(data, position)
            position += _UNIFORM_VECTOR_HEADER.size + padding
            position += length * _UNIFORM_ITEM_BYTES[item_type]
        else:
            position += _SCALAR_BYTES[value_type]
    return position
