"""The code file: the arguments of `Code`, as JSON. docs/conventions.md describes the format."""

import hashlib
import json
import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..formats.json_file import read_document
from ..modulation.constellation import Points
from ..polar.dependent import MAX_DEPENDENT
from ..polar.multilevel import transform_length
from .roles import MAX_N

FORMAT = "gr-pcm code"
VERSION = 2
# Version 1 has these alone. A code that needs no more is written as that, for older releases.
_FIELDS = ("n", "points", "labeling", "crc", "bit_reversal", "frozen", "frozen_values")
_OPTIONS = ("shaping", "probabilities", "dependent", "parities")
_LATER_CRCS = ("crc13", "crc14")
_MASKS = ("frozen", "frozen_values", "shaping", "dependent")


def document_of(given: dict[str, Any]) -> dict[str, Any]:
    """What the file holds for these arguments of `Code`."""
    fields = {name: _plain(name, given[name]) for name in _FIELDS + _OPTIONS if name in given}
    if "probabilities" in fields:
        fields["measured_on"] = _digest(fields)
    is_first = len(fields) == len(_FIELDS) and fields["crc"] not in _LATER_CRCS
    return {"format": FORMAT, "version": 1 if is_first else VERSION, **fields}


def with_origin(document: dict[str, Any], origin: dict[str, Any]) -> dict[str, Any]:
    """With a note on how the code was found, which is no part of the code."""
    return (
        {"format": FORMAT, "version": VERSION, "origin": origin} | document | {"version": VERSION}
    )


def _digest(fields: dict[str, Any]) -> str:
    """Of the fields on which the points' probabilities depend."""
    names = "n", "labeling", "frozen", "frozen_values", "shaping"
    points = (points_from(fields["points"]) + 0).astype("<c16").tobytes()
    others = json.dumps([fields.get(name) for name in names]).encode()
    return hashlib.sha256(points + others).hexdigest()[:8]


def _plain(name: str, value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    if name in (*_MASKS, "parities"):
        return [np.packbits(row).tobytes().hex() for row in np.atleast_2d(value)]
    return listed_points(value)


def listed_points(points: Points) -> list[Any]:
    """Numbers, or pairs of I and Q."""
    return list((np.c_[points.real, points.imag] if points.dtype == complex else points).tolist())


def read(path: str | os.PathLike[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arguments for `Code`, and the file's note on its origin."""
    fields = read_document(path, FORMAT, VERSION)
    if not isinstance(origin := fields.pop("origin", {}), dict):
        raise arguments.refusal("the field 'origin'", "an object", origin)
    return arguments_from(fields), origin


def arguments_from(fields: dict[str, Any]) -> dict[str, Any]:
    """The reverse of `document_of`, less the format and the version. `Code` checks the values."""
    if missing := [name for name in _FIELDS if name not in fields]:
        raise ValueError(f"the field {missing[0]!r} is missing")
    if unknown := [name for name in fields if name not in (*_FIELDS, *_OPTIONS, "measured_on")]:
        raise ValueError(f"the field {unknown[0][:40]!r} is unknown")
    length = transform_length(arguments.integer("n", fields["n"], 2, MAX_N))
    given = fields | {"points": points_from(fields["points"])}
    if "measured_on" in given and given.pop("measured_on") != _digest(fields):
        given.pop("probabilities", None)  # The file was edited, so they are measured again.
    given |= {name: _unpacked(name, fields[name], length) for name in _MASKS if name in fields}
    if "shaping" in given:
        given["shaping"] = given["shaping"].ravel()
    if isinstance(given.get("parities"), list):
        data_bits = np.sum(given["frozen"] == 0) - np.count_nonzero(given.get("shaping", 0))
        given["parities"] = _unpacked("parities", given["parities"], max(int(data_bits), 1))
    return given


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
    arguments.integer(f"the number of rows of {name}", len(levels), 0, MAX_DEPENDENT)
    rows = [np.frombuffer(bytes.fromhex(level), np.uint8) for level in levels]
    bits = np.unpackbits(np.array(rows, np.uint8).reshape(-1, digits // 2), axis=1)
    if bits[:, n:].any():
        raise ValueError(f"{name} has bits set beyond its {n} positions")
    return bits[:, :n]
