"""The `gr-pcm` command. Exit status: 0 done, 1 data was lost or damaged, 2 bad usage or input.

Each subcommand is a module with two functions: `add_to` declares its flags, and `run` does its work
and returns the exit status. It imports the library only inside its functions, so that --help need
not wait for numba.

This module itself imports little, since until `main` runs, Ctrl-C ends in a traceback.
"""

import errno
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from .interrupts import INTERRUPTED, CtrlC
from .memory import (
    is_out_of_memory,
    require_room_for_flowgraphs,
    require_room_for_numpy,
    use_one_blas_thread,
    use_one_heap_if_limited,
)

if TYPE_CHECKING:
    import argparse

_BAD_INPUT = 2
_BROKEN_PIPE = 141  # A shell's status for death by SIGPIPE.
_FLOWGRAPH_SUBCOMMANDS = ("link", "send", "receive", "station", "soak")
_OUT_OF_MEMORY = "out of memory. Close other programs, or raise the limit that `ulimit -v` shows"


def command_parser() -> "argparse.ArgumentParser":
    """Build the parser of the command and of all its subcommands."""
    from . import parser

    return parser.command_parser()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the subcommand that these arguments name, and return its exit status."""
    ctrl_c = CtrlC()
    try:
        use_one_blas_thread()
        use_one_heap_if_limited()
        with ctrl_c.watched(), warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return _run(sys.argv[1:] if argv is None else argv, ctrl_c)
    except (Exception, KeyboardInterrupt) as error:
        # A failure to save, after Ctrl-C, is more important than Ctrl-C.
        came_of_ctrl_c = ctrl_c.was_pressed and not isinstance(error, OSError)
        if came_of_ctrl_c or isinstance(error, KeyboardInterrupt):
            print(ctrl_c.message, file=sys.stderr)
            return INTERRUPTED
        if _is_broken_pipe(error):
            # The reader, such as `head`, has had enough. Python's last flush must not fail as well.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return _BROKEN_PIPE
        if is_out_of_memory(error):
            print(f"gr-pcm: {_OUT_OF_MEMORY}", file=sys.stderr, flush=True)
            if argv is None:
                # A library that is half loaded, or half started, may crash or hang as Python ends.
                os._exit(_BAD_INPUT)
            return _BAD_INPUT
        message = _error_message(error)
        if message is None:
            raise
        print(f"gr-pcm: {message}", file=sys.stderr)
        return _BAD_INPUT


def _run(argv: Sequence[str], ctrl_c: CtrlC) -> int:
    # A file's name may have characters that the terminal cannot show.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    require_room_for_numpy()
    from .parser import parse
    from .streams import check_streams, writes_to_stdout

    options = parse(argv)
    # What is bound for standard output is not saved along the way.
    if not writes_to_stdout(options):
        ctrl_c.message += f". {options.after_interrupt}"
    ctrl_c.has_deadline = not options.works_after_interrupt
    ctrl_c.extra_seconds = options.extra_interrupt_seconds
    check_streams(options)
    if options.subcommand in _FLOWGRAPH_SUBCOMMANDS:
        require_room_for_flowgraphs()
    # A report must not end up inside an output that is piped on.
    with redirect_stdout(sys.stderr if writes_to_stdout(options) else sys.stdout):
        status = options.run(options)
        sys.stdout.flush()
    return int(status)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Print a warning without the line of source that Python would add."""
    print(f"gr-pcm: warning: {message}", file=sys.stderr)


def _is_broken_pipe(error: Exception) -> bool:
    if sys.platform == "win32" and isinstance(error, OSError) and error.filename is None:
        return error.errno in (errno.EPIPE, errno.EINVAL)
    return isinstance(error, BrokenPipeError)


def _error_message(error: Exception) -> str | None:
    """Put an error in words for the user, or give None for one that points to a bug."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, ImportError):
        return f"{error}. `gr-pcm doctor` says what is missing"
    return str(error) if isinstance(error, ValueError | OSError) else None
