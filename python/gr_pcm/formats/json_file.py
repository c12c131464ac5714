"""JSON files, and the project's own ones, which name their format and its version."""

import json
import os
import re
from itertools import accumulate
from typing import Any

from .._support import arguments
from .._support.whole_file import write_text
from .text_file import read_text

# The largest code takes 2.4 MB.
MAX_BYTES = 4 << 20
MAX_DEPTH = 64
# People who edit JSON leave comments in it, and commas before a closing bracket. Some paste it from
# Python or from a word processor, or put a title above it.
_STRING = r'"(?:[^"\\\n]|\\.)*"?'
_OPENING = re.compile(r"^(?:[^\n]*\*/)?[ \t]*(?:\w+[ \t]*=[ \t]*)?(?=\{)", re.MULTILINE)
_EXTRAS = re.compile(
    rf"({_STRING})|'((?:[^'\\\n]|\\.)*)'?|(?://|#|%|```)[^\n]*|/\*(?:.*?\*/|.*)|True|False|None"
    r"|(?<=\});",
    re.DOTALL,
)
_LAST_COMMA = re.compile(rf"({_STRING})|,(?=\s*[]}}])")
_BRACKET = re.compile(rf"{_STRING}|([][{{}}])")
_QUOTED = {'"': r"\"", r"\'": "'"}
_PYTHON = {"True": "true", "False": "false", "None": "null"}


def read_json(path: str | os.PathLike[str], max_bytes: int = MAX_BYTES) -> Any:
    """The content of a file, however an editor saved it."""
    text = re.sub(r"\r\n?", "\n", read_text(path, max_bytes))
    try:
        return _parsed(text)
    except json.JSONDecodeError:
        pass
    text = text if '"' in text else re.sub("[\u201c\u201d\u201e]", '"', text)
    text = text.replace("\u00a0", " ")
    if opening := _OPENING.search(text):
        text = _blanked(text[: opening.end()]) + text[opening.end() :]
    text = _LAST_COMMA.sub(lambda found: found[1] or " ", _EXTRAS.sub(_as_json, text))
    try:
        return _parsed(text)
    except json.JSONDecodeError as error:
        raise ValueError(f"it is not valid JSON ({error})") from None


def read_document(path: str | os.PathLike[str], format: str, newest: int) -> dict[str, Any]:
    """The other fields of a file with this `format`, whose `version` is at most `newest`."""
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
    """Write the file whole or not at all."""
    write_text(path, json.dumps(document, indent=2) + "\n")


def _parsed(text: str) -> Any:
    steps = (1 if bracket in "[{" else -1 for bracket in _BRACKET.findall(text) if bracket)
    if any(depth > MAX_DEPTH for depth in accumulate(steps)):
        raise ValueError(f"its brackets are nested more than {MAX_DEPTH} deep")
    return json.loads(
        text, object_pairs_hook=_without_repeats, parse_int=_integer, parse_float=_real
    )


def _integer(digits: str) -> int:
    if len(digits) > 100:
        raise ValueError(f"a number has {len(digits):,} digits")
    return int(digits)


def _real(digits: str) -> float:
    """Some tools write every number with a point."""
    number = float(digits)
    is_whole = number.is_integer() and not digits.startswith("-") and number < 1 << 53
    return int(number) if is_whole else number


def _as_json(found: re.Match[str]) -> str:
    if found[2] is not None:
        return '"' + re.sub(r'\\.|"', lambda mark: _QUOTED.get(mark[0], mark[0]), found[2]) + '"'
    return found[1] or _PYTHON.get(found[0]) or _blanked(found[0])


def _blanked(text: str) -> str:
    """Spaces in its place, so that a message's line and column stay right."""
    return re.sub(".", " ", text)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if fields.setdefault(name, value) is not value:
            raise ValueError(f"the field {name[:40]!r} appears twice")
    return fields
