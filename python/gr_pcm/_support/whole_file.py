"""Files that are written whole or not at all."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from . import arguments

_open_drafts: set[Path] = set()


class Draft:
    """A hidden file beside `path`, which is deleted at the end of the `with` block unless kept.

    Attributes:
        file: The hidden file, open for reading and writing bytes.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if _is_device_or_pipe(path):
            folder = Path(tempfile.gettempdir())
        else:
            folder = Path(path).resolve().parent
        self._path = folder / f".gr-pcm-{secrets.token_hex(6)}.part"
        _open_drafts.add(self._path)
        try:
            self.file = self._path.open("x+b")
        except OSError as error:
            _open_drafts.discard(self._path)
            # The user knows the name of the target, and not that of the draft.
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None

    def keep_as(self, path: str | os.PathLike[str]) -> None:
        """Put the draft in the place of the file at `path`, in one step."""
        self.file.flush()
        target = Path(path).resolve()
        if _is_device_or_pipe(path) or target.parent != self._path.parent:
            # A rename is atomic only within a file system, so copy to a draft that is there.
            self.file.seek(0)
            with whole_file(path) as file:
                shutil.copyfileobj(self.file, file)
            return
        os.fsync(self.file.fileno())
        if target.exists():
            shutil.copymode(target, self._path)
        self._path.replace(target)

    def __enter__(self) -> "Draft":
        return self

    def __exit__(self, *_: object) -> None:
        self._path.unlink(missing_ok=True)
        _open_drafts.discard(self._path)
        self.file.close()


def discard_drafts() -> None:
    """Delete all open drafts, for a process that must end without leaving its `with` blocks."""
    for path in list(_open_drafts):
        path.unlink(missing_ok=True)


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a draft that replaces `path` only if the `with` block ends without an exception."""
    if _is_device_or_pipe(path):
        with Path(path).open("wb") as file:
            yield file
    else:
        with Draft(path) as draft:
            yield draft.file
            draft.keep_as(path)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write a text file as UTF-8, whole or not at all."""
    with whole_file(arguments.path(path)) as file:
        file.write(text.encode())


def _is_device_or_pipe(path: str | os.PathLike[str]) -> bool:
    """Whether this is a file like /dev/null, which must be written to and never replaced."""
    return Path(path).exists() and not Path(path).is_file()
