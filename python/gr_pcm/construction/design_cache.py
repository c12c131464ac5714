"""Designs kept on disk. GRC evaluates a code on every edit, and again in the program it runs."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from .._support.source_digest import source_digest
from ..codec.code import Code
from ..codec.stored import load

# Designs made here, for when no directory is writable. The oldest make way.
_recent: dict[str, Code] = {}
_MOST_RECENT = 32


def cache_file(request: tuple[object, ...]) -> Path:
    """Where the answer to a request with this repr is kept. Its folder may not exist yet."""
    name = hashlib.sha256(
        f"{source_digest(str(Path(__file__).with_name('design.py')))} {request!r}".encode()
    ).hexdigest()[:32]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(home, "gr-pcm", f"{name}.json")


def remembered(request: tuple[object, ...], construct: Callable[[], Code]) -> Code:
    """The code that `construct` gave for a request with the same repr, or else gives now."""
    path = cache_file(request)
    name = path.name
    with suppress(OSError, ValueError):
        return _recent.get(name) or load(path)
    code = construct()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        code.save(path)
    except OSError:
        _recent[name] = code
        for old in list(_recent)[:-_MOST_RECENT]:
            _recent.pop(old, None)
    return code
