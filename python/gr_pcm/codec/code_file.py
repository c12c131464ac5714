"""The code file: the arguments of `Code`, as JSON. docs/conventions.md describes the format."""

import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import arguments
from ..json_file import read_document
from ..modulation.constellation import Points
from ..polar.multilevel import transform_length

FORMAT = "gr-pcm code"
VERSION = 1
_FIELDS = ("n", "points", "labeling", "crc", "bit_reversal", "frozen", "frozen_values")


def document_of(
    *,
    n: int,
    points: Points,
    labeling: NDArray[np.int64],
    frozen: NDArray[np.bool_],
    frozen_values: NDArray[np.uint8],
    crc: str | None,
    bit_reversal: bool,
) -> dict[str, Any]:
    """What the file holds."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "n": n,
        "points": listed_points(points),
        "labeling": labeling.tolist(),
        "crc": crc,
        "bit_reversal": bit_reversal,
        "frozen": [np.packbits(level).tobytes().hex() for level in frozen],
        "frozen_values": [np.packbits(level).tobytes().hex() for level in frozen_values],
    }


def listed_points(points: Points) -> list[Any]:
    """Numbers, or pairs of I and Q."""
    return list((np.c_[points.real, points.imag] if points.dtype == complex else points).tolist())


def read(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The arguments for `Code`, which checks their values."""
    document = read_document(path, FORMAT, VERSION)
    if missing := [name for name in _FIELDS if name not in document]:
        raise ValueError(f"the field {missing[0]!r} is missing")
    if unknown := [name for name in document if name not in _FIELDS]:
        raise ValueError(f"the field {unknown[0]!r} is unknown")
    n = arguments.integer("n", document["n"], 2, 1 << 20)
    document["points"] = points_from(document["points"])
    for name in ("frozen", "frozen_values"):
        document[name] = _unpacked(name, document[name], transform_length(n))
    return document


def points_from(listed: object) -> Points:
    """The reverse of `listed_points`. Never text, which `Code` would take for a file to open."""
    points = arguments.reals("points", listed).astype(np.float64)
    return points.view(np.complex128)[:, 0] if points.shape[1:] == (2,) else points


def _unpacked(name: str, levels: object, n: int) -> NDArray[np.uint8]:
    digits = 2 * -(-n // 8)
    if not isinstance(levels, list) or not all(
        isinstance(level, str) and len(level) == digits and re.fullmatch("[0-9a-fA-F]+", level)
        for level in levels
    ):
        raise ValueError(f"{name} must be a list of strings of {digits} hex digits")
    rows = [np.frombuffer(bytes.fromhex(level), np.uint8) for level in levels]
    bits = np.unpackbits(np.array(rows, np.uint8).reshape(-1, digits // 2), axis=1)
    if bits[:, n:].any():
        raise ValueError(f"{name} has bits set beyond its {n} positions")
    return bits[:, :n]
