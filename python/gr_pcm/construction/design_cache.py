"""Designs kept on disk. GRC evaluates a code on every edit, and again in the program it runs."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import platformdirs

from ..codec.code import Code
from ..codec.stored import load

# Designs that could not be written to disk. The oldest make way.
_in_memory: dict[str, Code] = {}
_MAX_IN_MEMORY = 32


def cache_file(request: tuple[object, ...]) -> Path:
    """Where the answer to a request is kept, in a folder that may not exist yet.

    Requests with the same repr share a file. So a request must hold all that decides its answer,
    the digest of the source that computes it included.
    """
    name = hashlib.sha256(repr(request).encode()).hexdigest()[:32]
    return platformdirs.user_cache_path("gr-pcm", appauthor=False) / f"{name}.json"


def cached_design(request: tuple[object, ...], construct: Callable[[], Code]) -> Code:
    """The code that `construct` once gave for this request, or else the one that it gives now."""
    path = cache_file(request)
    if path.name in _in_memory:
        return _in_memory[path.name]
    with suppress(OSError, ValueError):
        return load(path)

    code = construct()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        code.save(path)
    except OSError:
        _in_memory[path.name] = code
        for oldest in list(_in_memory)[:-_MAX_IN_MEMORY]:
            _in_memory.pop(oldest, None)
    return code
