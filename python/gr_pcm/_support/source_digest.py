"""Fingerprints of source code, for caches that must not outlive the code that filled them."""

import functools
import hashlib
import re
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# Modules of this package import each other only in the relative form. Parsing them properly
# would add a twentieth to the time before the first frame.
_RELATIVE_IMPORT = re.compile(rb"^ *from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def source_digest(module_file: str) -> str:
    """Twelve hex digits that change when this module, or one that it depends on, is edited."""
    digest = hashlib.sha256()
    for path in sorted(source_files(Path(module_file))):
        digest.update(_source(path))
    return digest.hexdigest()[:12]


def source_files(module_file: Path) -> set[Path]:
    """The module's file, and every file of this package that it imports, directly or not."""
    found: set[Path] = set()
    waiting = [module_file]
    while waiting:
        path = waiting.pop()
        if path not in found:
            found.add(path)
            waiting += _imported_files(path)
    return found


@functools.cache
def _source(path: Path) -> bytes:
    return path.read_bytes()


@functools.cache
def _imported_files(path: Path) -> list[Path]:
    candidates = []
    for dots, module, names in _RELATIVE_IMPORT.findall(_source(path)):
        imported = path.parents[len(dots) - 1].joinpath(*module.decode().split("."))
        candidates.append(imported.with_suffix(".py"))
        if imported.is_dir() and imported != _PACKAGE:
            candidates.append(imported / "__init__.py")
            # What is imported from a folder may be a module of its own.
            candidates += [imported / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
    return [candidate for candidate in candidates if candidate.is_file()]
