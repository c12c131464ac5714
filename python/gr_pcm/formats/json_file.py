"""JSON files, and the project's own documents: JSON files that name their format and version."""

import json
import os
import re
from typing import Any

from .._support import arguments
from .._support.whole_file import write_text
from .json_repair import JSON_STRING, repair_json
from .text_file import MEBIBYTE, read_text

# The largest code takes 2.4 MB.
MAX_BYTES = 4 * MEBIBYTE
MAX_DEPTH = 64
_MAX_INTEGER_DIGITS = 100
# Below this, a float holds every integer exactly.
_MAX_EXACT_INTEGER = 2**53

_STRING_OR_BRACKET = re.compile(
    rf"""
      {JSON_STRING}                 # whose brackets do not count
    | (?P<bracket> [\[\]{{}}] )
    """,
    re.VERBOSE,
)


def read_json(path: str | os.PathLike[str], max_bytes: int = MAX_BYTES) -> Any:
    """Read the value in a JSON file, which may have comments, a title or Python's syntax."""
    text = read_text(path, max_bytes)
    try:
        return _parse_strict_json(text)
    except json.JSONDecodeError:
        text = repair_json(text)
    try:
        return _parse_strict_json(text)
    except json.JSONDecodeError as error:
        raise ValueError(f"it is not valid JSON ({error})") from None


def read_document(path: str | os.PathLike[str], format: str, newest: int) -> dict[str, Any]:
    """Read a document of this `format`, whose version is at most `newest`.

    The result holds all its fields but "format" and "version".
    """
    try:
        document = read_json(path)
        if not isinstance(document, dict) or document.pop("format", None) != format:
            raise ValueError(f'it lacks "format": "{format}"')
    except ValueError as error:
        raise ValueError(f"not a {format.removeprefix('gr-pcm ')} file: {error}") from None
    version = arguments.integer("version", document.pop("version", None), 1)
    if version > newest:
        raise ValueError(f"format version {version} needs a newer gr-pcm; this one reads {newest}")
    return document


def write_document(path: str | os.PathLike[str], document: dict[str, Any]) -> None:
    """Write a document as indented JSON, whole or not at all."""
    write_text(path, json.dumps(document, indent=2) + "\n")


def _parse_strict_json(text: str) -> Any:
    _check_depth(text)
    return json.loads(
        text, object_pairs_hook=_unique_fields, parse_int=_parse_integer, parse_float=_parse_real
    )


def _check_depth(text: str) -> None:
    """Refuse deep nesting, on which the parser would run out of stack."""
    depth = 0
    for bracket in _STRING_OR_BRACKET.findall(text):
        if bracket in ("[", "{"):
            depth += 1
        elif bracket in ("]", "}"):
            depth -= 1
        if depth > MAX_DEPTH:
            raise ValueError(f"its brackets are nested more than {MAX_DEPTH} deep")


def _parse_integer(digits: str) -> int:
    if len(digits) > _MAX_INTEGER_DIGITS:
        raise ValueError(f"a number has {len(digits):,} digits")
    return int(digits)


def _parse_real(digits: str) -> float:
    """Read 512.0 as the integer 512, since some tools write every number with a point."""
    number = float(digits)
    is_count = number.is_integer() and not digits.startswith("-") and number < _MAX_EXACT_INTEGER
    return int(number) if is_count else number


def _unique_fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Make an object's dictionary. Left to itself, the parser keeps the last of two values."""
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if name in fields and fields[name] is not value:
            raise ValueError(f"the field {name[:40]!r} appears twice")
        fields[name] = value
    return fields
