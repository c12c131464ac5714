"""Standard input and output, pipes and devices: the files that can only be used in order.

The name "-" stands for standard input or output. Nothing here is particular to POSIX.
"""

import errno
import os
import queue
import re
import stat
import sys
import threading
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

Item = TypeVar("Item")
FileName = str | os.PathLike[str]

_STDOUT_DESCRIPTOR = 1
# Where /dev/stdout and its kin lead, on Linux and on macOS.
_DESCRIPTOR_LINK = re.compile(r"(/dev|/proc/(?P<process>\d+)(/task/\d+)?)/fd/(?P<number>\d{1,9})")
_MAX_SYMLINKS = 40
_POLL_SECONDS = 0.1
_ITEMS_READ_AHEAD = 4
_BLOCK_BYTES = 1 << 16


def is_standard_stream(path: FileName) -> bool:
    """Whether this is the name "-"."""
    return os.fspath(path) == "-"


def is_stream(path: FileName) -> bool:
    """Whether an output must be written to in order, and never be replaced or read back.

    That holds for "-", for a pipe or a device, and for a name such as /dev/stdout, even if the
    shell has sent that to a plain file.
    """
    if is_standard_stream(path) or _descriptor_link(path):
        return True
    return Path(path).exists() and not Path(path).is_file()


def output_descriptor(path: FileName) -> int | None:
    """The file descriptor of this process that an output's name stands for, if there is one."""
    if is_standard_stream(path):
        return _STDOUT_DESCRIPTOR
    link = _descriptor_link(path)
    if link and link["process"] in (None, str(os.getpid())):
        return int(link["number"])
    return None


def open_output_stream(path: FileName) -> BinaryIO:
    """Open a stream for writing bytes after whatever it already holds."""
    descriptor = output_descriptor(path)
    if descriptor is None:
        return Path(path).open("ab") if Path(path).is_file() else Path(path).open("wb")
    # What has been printed comes first.
    for printed in sys.stdout, sys.stderr:
        if printed is not None:
            printed.flush()
    # To open the name again would empty a file that the shell has opened for appending.
    return os.fdopen(os.dup(descriptor), "wb")


def open_input(path: FileName) -> BinaryIO:
    """Open a file, a pipe or "-" for reading bytes. Closing it leaves standard input open."""
    if not is_standard_stream(path):
        return Path(path).open("rb")
    return os.fdopen(os.dup(_stdin_descriptor()), "rb")


def input_status(path: FileName) -> os.stat_result:
    """What `os.stat` says of an input, which may be "-"."""
    return os.fstat(_stdin_descriptor()) if is_standard_stream(path) else Path(path).stat()


def input_size(path: FileName) -> int | None:
    """The size of an input in bytes, or None for a pipe or a device."""
    status = input_status(path)
    return status.st_size if stat.S_ISREG(status.st_mode) else None


@contextmanager
def polled_input(path: FileName, wait: float = _POLL_SECONDS) -> Iterator[Iterator[bytes]]:
    """Open a file, a pipe or "-" as blocks of bytes, for a flowgraph that must be able to stop.

    A block is empty if nothing has come for `wait` seconds. The blocks end with the input.
    """

    def read_blocks() -> Generator[bytes, None, None]:
        with open_input(path) as file:
            yield b""
            while block := file.read1(_BLOCK_BYTES):  # type: ignore[attr-defined]
                yield block

    blocks = read_blocks()
    # Opening a named pipe waits for its writer. Any other input shows its errors at once.
    if not stat.S_ISFIFO(input_status(path).st_mode):
        next(blocks)
    with read_ahead(blocks, idle=b"", wait=wait) as polled_blocks:
        yield polled_blocks


@contextmanager
def read_ahead(
    items: Generator[Item, None, None], idle: Item, wait: float = _POLL_SECONDS
) -> Iterator[Iterator[Item]]:
    """Run a generator in a thread, so that waiting for a silent pipe holds up nothing else.

    The thread also closes the generator, since Windows cannot close a file that is being read.

    Yields:
        An iterator over the items, which gives `idle` whenever none has come for `wait`
        seconds, and raises what the generator raises.
    """
    ready: queue.Queue[Item | Exception] = queue.Queue(_ITEMS_READ_AHEAD)
    is_abandoned = threading.Event()

    def produce() -> None:
        try:
            with closing(items):
                while not is_abandoned.is_set():
                    ready.put(next(items))
        except Exception as error:  # StopIteration marks the end.
            ready.put(error)

    def consume() -> Iterator[Item]:
        while True:
            try:
                item = ready.get(timeout=wait)
            except queue.Empty:
                item = idle
            if isinstance(item, StopIteration):
                return
            if isinstance(item, Exception):
                raise item
            yield item

    thread = threading.Thread(target=produce, daemon=True)
    thread.start()
    try:
        yield consume()
    finally:
        is_abandoned.set()
        with suppress(queue.Empty):
            while True:
                ready.get_nowait()  # The thread may be waiting for room.
        thread.join(_POLL_SECONDS)


def _stdin_descriptor() -> int:
    if sys.stdin is None:
        raise OSError(errno.EBADF, "standard input is closed")
    return sys.stdin.fileno()


def _descriptor_link(path: FileName) -> re.Match[str] | None:
    """Follow symbolic links until one names a file descriptor, and stop short of its file."""
    link = Path(path)
    for _ in range(_MAX_SYMLINKS):
        link = Path(os.path.realpath(link.parent), link.name)
        match = _DESCRIPTOR_LINK.fullmatch(link.as_posix())
        if match or not link.is_symlink():
            return match
        link = link.parent / link.readlink()
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP), os.fspath(path))
