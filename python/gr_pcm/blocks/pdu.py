"""Reading and making PDUs: GNU Radio's pairs of a metadata dictionary and a vector."""

import struct
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

# pmt's serial form is many times quicker for a vector than its lists of Python numbers. It begins
# with the tag of a uniform vector, the tag of its items, their count, and the length of some
# padding, which follows.
_VECTOR_HEADER = struct.Struct(">BBIBx")
_UNIFORM_VECTOR_TAG = 0x0A
_UINT8_TAG = 0x00
_COMPLEX64_TAG = 0x0A
_PADDING_BYTES = 1

_TO_PMT = {int: pmt.from_long, float: pmt.from_double, str: pmt.intern}


def pdu_bytes(message: Any) -> bytes:
    """The content of a PDU of bytes. Any other message is a ValueError."""
    if not pmt.is_pair(message) or not pmt.is_u8vector(pmt.cdr(message)):
        raise ValueError("it is not a PDU of bytes")
    return bytes(pmt.serialize_str(pmt.cdr(message))[_VECTOR_HEADER.size :])


def metadata_text(pdu: Any, key: str) -> str | None:
    """The value of a key in a PDU's metadata, as text, or None if it has no such key."""
    metadata = pmt.car(pdu)
    symbol = pmt.intern(key)
    if not pmt.is_dict(metadata) or not pmt.dict_has_key(metadata, symbol):
        return None
    return str(pmt.dict_ref(metadata, symbol, pmt.PMT_NIL))


def make_metadata(fields: dict[str, int | float | str | None]) -> Any:
    """A pmt dictionary of the fields that are not None. NumPy's scalars are not accepted."""
    metadata = pmt.make_dict()
    for key, value in fields.items():
        if value is not None:
            metadata = pmt.dict_add(metadata, pmt.intern(key), _TO_PMT[type(value)](value))
    return metadata


def make_pdu(metadata: Any, content: bytes | NDArray[np.complex64]) -> Any:
    """A PDU of bytes or of complex numbers, with this pmt dictionary."""
    if isinstance(content, bytes):
        item_tag = _UINT8_TAG
        items = content
    else:
        item_tag = _COMPLEX64_TAG
        items = content.astype(">c8").tobytes()
    header = _VECTOR_HEADER.pack(_UNIFORM_VECTOR_TAG, item_tag, len(content), _PADDING_BYTES)
    return pmt.cons(metadata, pmt.deserialize_str(header + items))
