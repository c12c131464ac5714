"""JSON files, and the project's own ones, which name their format and its version."""

import json
import os
import re
from typing import Any

from . import arguments
from .text_file import read_text
from .whole_file import write_text

# The largest code takes 0.3 MB.
MAX_BYTES = 4 << 20
# People who edit JSON leave comments in it, and commas before a closing bracket.
_STRING = r'"(?:[^"\\\n]|\\.)*"?'
_COMMENT = re.compile(rf"({_STRING})|(?://|#)[^\n]*|/\*(?:.*?\*/|.*)", re.DOTALL)
_LAST_COMMA = re.compile(rf"({_STRING})|,(?=\s*[]}}])")


def read_json(path: str | os.PathLike[str], max_bytes: int = MAX_BYTES) -> Any:
    """The content of a file, however an editor saved it."""
    text = re.sub(r"\r\n?", "\n", read_text(path, max_bytes))
    for extra in _COMMENT, _LAST_COMMA:
        text = extra.sub(lambda found: found[1] or re.sub(".", " ", found[0]), text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except (json.JSONDecodeError, RecursionError) as error:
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


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if fields.setdefault(name, value) is not value:
            raise ValueError(f"the field {name[:40]!r} appears twice")
    return fields
