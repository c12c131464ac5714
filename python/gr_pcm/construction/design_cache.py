"""Designs kept on disk. GRC evaluates a code on every edit, and again in the program it runs."""

import functools
import hashlib
import json
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from .._support.cache_entry import read_entry, remove_entry, write_entry
from .._support.cache_folder import cache_folder
from ..codec.code import Code
from ..codec.code_file import arguments_from

# Designs that could not be written to disk. The oldest make way.
_in_memory: dict[str, Code] = {}
_MAX_IN_MEMORY = 32
_NAME_DIGITS = 32
# A name does not tell which release wrote it, so it is by their age that old files go.
_MAX_UNUSED_SECONDS = 90 * 24 * 3600


def cache_file(request: tuple[object, ...]) -> Path:
    """Where the answer to a request is kept, in a folder that may not exist or be possible to make.

    Requests with the same repr share a file. So a request must hold all that decides its answer,
    the digest of the source that computes it included.
    """
    name = hashlib.sha256(repr(request).encode()).hexdigest()[:_NAME_DIGITS]
    return cache_folder() / f"{name}.json"


def cached_design(request: tuple[object, ...], construct: Callable[[], Code]) -> Code:
    """The code that `construct` once gave for this request, or else the one that it gives now."""
    path = cache_file(request).with_suffix(".design")
    if path.name in _in_memory:
        return _in_memory[path.name]
    content = read_entry(path)
    if content is not None:
        fields = json.loads(content)
        del fields["format"], fields["version"]
        return Code(**arguments_from(fields))

    code = construct()
    _remove_unused_files(path.parent)
    if not write_entry(path, json.dumps(code.document()).encode()):
        _in_memory[path.name] = code
        for oldest in list(_in_memory)[:-_MAX_IN_MEMORY]:
            _in_memory.pop(oldest, None)
    return code


@functools.cache
def _remove_unused_files(folder: Path) -> None:
    """Delete the files that have long been neither read nor written. A process does this once."""
    with suppress(OSError):
        for path in folder.glob("[0-9a-f]" * _NAME_DIGITS + ".*"):
            status = path.stat()
            if time.time() - max(status.st_atime, status.st_mtime) > _MAX_UNUSED_SECONDS:
                remove_entry(path)
