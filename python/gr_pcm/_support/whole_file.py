"""Files that are written whole or not at all.

A file is closed before it is renamed or deleted, since Windows can do neither to an open one.
"""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BufferedRandom
from pathlib import Path
from typing import BinaryIO

from . import arguments
from .streams import FileName, is_stream, open_output_stream

_open_drafts: dict[Path, BufferedRandom] = {}


class Draft:
    """A hidden file beside `path`, which is deleted at the end of the `with` block unless kept.

    The draft of a stream, such as "-" or a pipe, lies in the folder for temporary files.

    Attributes:
        file: The hidden file, open for reading and writing bytes until it is kept.
    """

    def __init__(self, path: FileName) -> None:
        folder = Path(tempfile.gettempdir()) if is_stream(path) else Path(path).resolve().parent
        self._path = folder / f".gr-pcm-{secrets.token_hex(6)}.part"
        try:
            self.file = self._path.open("x+b")
        except OSError as error:
            # The user knows the name of the target, and not that of the draft.
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        _open_drafts[self._path] = self.file

    def keep_as(self, path: FileName) -> None:
        """Close the draft, and put it in the place of the file at `path` in one step."""
        self.file.flush()
        if not is_stream(path):
            os.fsync(self.file.fileno())
        self.file.close()
        move_into_place(self._path, path)

    def __enter__(self) -> "Draft":
        return self

    def __exit__(self, *_: object) -> None:
        # On a full disk, closing fails to write the buffer, but it still closes the file.
        with suppress(OSError):
            self.file.close()
        self._path.unlink(missing_ok=True)
        _open_drafts.pop(self._path, None)


def move_into_place(source: Path, path: FileName) -> None:
    """Replace the file at `path` by a closed file in one step, or write that file to a stream."""
    target = Path(path).resolve()
    if is_stream(path) or target.parent != source.resolve().parent:
        # A rename is atomic only within a file system, so copy to a draft that is there.
        with source.open("rb") as content, whole_file(path) as file:
            shutil.copyfileobj(content, file)
        source.unlink()
        return
    if target.exists():
        shutil.copymode(target, source)
    try:
        source.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def discard_drafts() -> None:
    """Delete all open drafts, for a process that must end without leaving its `with` blocks."""
    for path, file in list(_open_drafts.items()):
        try:
            path.unlink(missing_ok=True)
        except PermissionError:
            file.raw.close()  # The buffer's own `close` would wait for a thread that is writing.
            path.unlink(missing_ok=True)


@contextmanager
def whole_file(path: FileName) -> Iterator[BinaryIO]:
    """Open a draft that replaces `path` only if the `with` block ends without an exception.

    A stream, such as "-", /dev/stdout or a pipe, is written to at once, after what it holds.
    """
    if is_stream(path):
        with open_output_stream(path) as file:
            yield file
    else:
        with Draft(path) as draft:
            yield draft.file
            draft.keep_as(path)


def write_text(path: FileName, text: str) -> None:
    """Write a text file as UTF-8, whole or not at all."""
    with whole_file(arguments.path(path)) as file:
        file.write(text.encode())
