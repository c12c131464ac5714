"""The code file: the arguments of `Code`, as JSON. docs/conventions.md describes the format."""

import json
import os
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import arguments
from ..whole_file import whole_file

FORMAT = "gr-pcm code"
VERSION = 1
_FIELDS = ("n", "points", "labeling", "crc", "bit_reversal", "frozen", "frozen_values")
# The largest code takes 0.2 MB.
_MAX_BYTES = 4 << 20


def write(
    path: str | os.PathLike[str],
    *,
    points: NDArray[np.float64],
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
        "n": frozen.shape[1],
        "points": points.tolist(),
        "labeling": labeling.tolist(),
        "crc": crc,
        "bit_reversal": bit_reversal,
        "frozen": [np.packbits(level).tobytes().hex() for level in frozen],
        "frozen_values": [np.packbits(level).tobytes().hex() for level in frozen_values],
    }
    with whole_file(_checked_path(path)) as file:
        file.write(json.dumps(document, indent=2).encode() + b"\n")


def read(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The arguments for `Code`, which checks their values."""
    document = _parse(_checked_path(path))
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise ValueError(f'not a code file: it lacks "format": "{FORMAT}"')
    version = arguments.integer("version", document.pop("version", None), 1)
    if version > VERSION:
        raise ValueError(f"format version {version} needs a newer gr-pcm; this one reads {VERSION}")
    if missing := [name for name in _FIELDS if name not in document]:
        raise ValueError(f"the field {missing[0]!r} is missing")
    if unknown := [name for name in document if name not in _FIELDS]:
        raise ValueError(f"the field {unknown[0]!r} is unknown")
    n = arguments.integer("n", document.pop("n"), 2, _MAX_BYTES)
    for name in ("frozen", "frozen_values"):
        document[name] = _unpacked(name, document[name], n)
    return document


def _checked_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or path == "":
        raise arguments.refusal("path", "the name of a code file", path)
    return Path(path)


def _parse(path: Path) -> Any:
    with path.open("rb") as file:
        content = file.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES:
        raise ValueError(f"not a code file: it is larger than {_MAX_BYTES >> 20} MiB")
    try:
        return json.loads(content)  # From bytes, it finds the encoding and skips a byte-order mark.
    except (ValueError, RecursionError) as error:
        raise ValueError(f"not a code file: it is not valid JSON ({error})") from None


def _unpacked(name: str, levels: object, n: int) -> NDArray[np.uint8]:
    digits = 2 * -(-n // 8)
    if not isinstance(levels, list) or not all(
        isinstance(level, str) and len(level) == digits and re.fullmatch("[0-9a-fA-F]+", level)
        for level in levels
    ):
        raise ValueError(f"{name} must be a list of strings of {digits} hex digits, for n = {n}")
    rows = [np.frombuffer(bytes.fromhex(level), np.uint8) for level in levels]
    bits = np.unpackbits(np.array(rows, np.uint8).reshape(-1, digits // 2), axis=1)
    if bits[:, n:].any():
        raise ValueError(f"{name} has bits set beyond n = {n}")
    return bits[:, :n]
