"""The code file: the arguments of `Code`, as JSON. docs/conventions.md describes the format."""

import json
import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import arguments
from ..modulation.constellation import Points
from ..polar.multilevel import transform_length
from ..text_file import read_text
from ..whole_file import whole_file

FORMAT = "gr-pcm code"
VERSION = 1
_FIELDS = ("n", "points", "labeling", "crc", "bit_reversal", "frozen", "frozen_values")
# The largest code takes 0.3 MB.
_MAX_BYTES = 4 << 20


def write(
    path: str | os.PathLike[str],
    *,
    n: int,
    points: Points,
    labeling: NDArray[np.int64],
    frozen: NDArray[np.bool_],
    frozen_values: NDArray[np.uint8],
    crc: str | None,
    bit_reversal: bool,
) -> None:
    """Write the file whole or not at all."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "n": n,
        "points": (np.c_[points.real, points.imag] if points.dtype == complex else points).tolist(),
        "labeling": labeling.tolist(),
        "crc": crc,
        "bit_reversal": bit_reversal,
        "frozen": [np.packbits(level).tobytes().hex() for level in frozen],
        "frozen_values": [np.packbits(level).tobytes().hex() for level in frozen_values],
    }
    with whole_file(arguments.path(path)) as file:
        file.write(json.dumps(document, indent=2).encode() + b"\n")


def read(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The arguments for `Code`, which checks their values."""
    document = _parse(path)
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise ValueError(f'not a code file: it lacks "format": "{FORMAT}"')
    version = arguments.integer("version", document.pop("version", None), 1)
    if version > VERSION:
        raise ValueError(f"format version {version} needs a newer gr-pcm; this one reads {VERSION}")
    if missing := [name for name in _FIELDS if name not in document]:
        raise ValueError(f"the field {missing[0]!r} is missing")
    if unknown := [name for name in document if name not in _FIELDS]:
        raise ValueError(f"the field {unknown[0]!r} is unknown")
    n = arguments.integer("n", document["n"], 2, _MAX_BYTES)
    document["points"] = _points(document["points"])
    for name in ("frozen", "frozen_values"):
        document[name] = _unpacked(name, document[name], transform_length(n))
    return document


def _parse(path: str | os.PathLike[str]) -> Any:
    try:
        return json.loads(read_text(path, _MAX_BYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"not a code file: it is not valid JSON ({error})") from None
    except ValueError as error:
        raise ValueError(f"not a code file: {error}") from None


def _points(listed: object) -> Points:
    """Numbers, or pairs of I and Q. Never text, which `Code` would take for a file to open."""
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
