"""Reading and making PDUs: GNU Radio's pairs of a metadata dictionary and a vector."""

import array
import struct
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pmt
from numpy.typing import NDArray

# pmt's serial form is many times quicker for a vector than its lists of Python numbers. It begins
# with the tag of a uniform vector, the tag of its items, their count, and the length of some
# padding, which follows.
_VECTOR_HEADER = struct.Struct(">BBIBx")
_UNIFORM_VECTOR_TAG = 0x0A
_PADDING_BYTES = 1


class _VectorKind(NamedTuple):
    """A kind of uniform vector: its name, pmt's test for it, its items' tag, and their typecode."""

    words: str
    is_such: Callable[[Any], bool]
    item_tag: int
    typecode: str


_VECTOR_KINDS: dict[Any, _VectorKind] = {
    np.uint8: _VectorKind("bytes", pmt.is_u8vector, 0x00, "B"),
    np.float32: _VectorKind("floats", pmt.is_f32vector, 0x08, "f"),
    np.complex64: _VectorKind("complex numbers", pmt.is_c32vector, 0x0A, "f"),
}
_TO_PMT = {int: pmt.from_long, float: pmt.from_double, str: pmt.intern}


def pdu_bytes(message: Any) -> bytes:
    """The content of a PDU of bytes. Any other message is a ValueError."""
    return pdu_items(message, np.uint8).tobytes()


def pdu_items(message: Any, item_type: type) -> NDArray[Any]:
    """The content of a PDU of uint8, float32 or complex64. Any other message is a ValueError."""
    kind = _VECTOR_KINDS[item_type]
    vector = pmt.cdr(message) if pmt.is_pair(message) else pmt.PMT_NIL
    if not kind.is_such(vector):
        raise ValueError(f"it is not a PDU of {kind.words}")
    return vector_items(vector, item_type)


def vector_items(vector: Any, item_type: type) -> NDArray[Any]:
    """The items of a pmt vector that is known to be of this type."""
    serial_items = pmt.serialize_str(vector)[_VECTOR_HEADER.size :]
    return np.frombuffer(_byte_swapped(serial_items, _VECTOR_KINDS[item_type]), item_type)


def _byte_swapped(content: bytes, kind: _VectorKind) -> "array.array[Any]":
    """Turn big-endian items into this machine's, or back.

    NumPy would do it as well, but hands the GIL to another block's thread for each small packet.
    """
    items = array.array(kind.typecode, content)
    if sys.byteorder == "little":
        items.byteswap()
    return items


def metadata_of(pdu: Any) -> Any:
    """A PDU's metadata, or an empty dictionary if it has something else in that place."""
    metadata = pmt.car(pdu)
    return metadata if pmt.is_dict(metadata) else pmt.make_dict()


def make_metadata(fields: dict[str, int | float | str | None]) -> Any:
    """A pmt dictionary of the fields that are not None. NumPy's scalars are not accepted."""
    metadata = pmt.make_dict()
    for key, value in fields.items():
        if value is not None:
            metadata = pmt.dict_add(metadata, pmt.intern(key), _TO_PMT[type(value)](value))
    return metadata


def make_pdu(metadata: Any, content: bytes | NDArray[Any]) -> Any:
    """A PDU of bytes, or of an array of uint8, float32 or complex64, with this pmt dictionary."""
    items = np.frombuffer(content, np.uint8) if isinstance(content, bytes) else content
    kind = _VECTOR_KINDS[items.dtype.type]
    header = _VECTOR_HEADER.pack(_UNIFORM_VECTOR_TAG, kind.item_tag, len(items), _PADDING_BYTES)
    serial_items = _byte_swapped(items.tobytes(), kind).tobytes()
    return pmt.cons(metadata, pmt.deserialize_str(header + serial_items))
