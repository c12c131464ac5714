"""The `gr-pcm` command. Exit status: 0 done, 1 data was lost or damaged, 2 bad usage or input.

Each subcommand is a module with two functions: `add_to` declares its flags, and `run` does its work
and returns the exit status. It imports the library only inside its functions, so that --help need
not wait for numba.
"""

import argparse
import io
import os
import re
import shlex
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path

from .. import __version__
from . import (
    design,
    doctor,
    examples,
    install_blocks,
    labelings,
    link,
    optimize,
    paper,
    plot,
    presets,
    receive,
    send,
    show,
    simulate,
    soak,
)
from .interrupts import INTERRUPTED, deadline_after_ctrl_c, treat_termination_as_ctrl_c

# In the order of the help.
_SUBCOMMANDS = (
    presets,
    design,
    optimize,
    labelings,
    show,
    simulate,
    plot,
    paper,
    link,
    send,
    receive,
    install_blocks,
    doctor,
    examples,
    soak,
)
_BAD_INPUT = 2
_BROKEN_PIPE = 141  # A shell's status for death by SIGPIPE.

_LONG_FLAG = re.compile(r"--[\w-]+")
_NEGATIVE_NUMBER_START = re.compile(r"-[.,]?\d")


def command_parser() -> argparse.ArgumentParser:
    """Build the parser of the command and of all its subcommands."""
    parser = argparse.ArgumentParser(prog="gr-pcm", description="Polar coded modulation.")
    parser.add_argument("--version", action="version", version=f"gr-pcm {__version__}")
    # A subcommand may set its own last words after Ctrl-C, or say that it has work to finish then.
    parser.set_defaults(after_interrupt="No output file was written", works_after_interrupt=False)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for subcommand in _SUBCOMMANDS:
        subcommand.add_to(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the subcommand that these arguments name, and return its exit status."""
    treat_termination_as_ctrl_c()
    # A file's name may have characters that the terminal cannot show.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")

    interrupt_message = "gr-pcm: interrupted"
    try:
        options = _parse(sys.argv[1:] if argv is None else argv)
        interrupt_message += f". {options.after_interrupt}"
        if options.works_after_interrupt:
            return _run(options)
        with deadline_after_ctrl_c(interrupt_message):
            return _run(options)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python's last flush must not fail as well.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (ValueError, OSError, MemoryError, ImportError) as error:
        print(f"gr-pcm: {_error_message(error)}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print(interrupt_message, file=sys.stderr)
        return INTERRUPTED


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    """Parse the arguments. The result also has them as `argv`, and as a shell's line, `command`."""
    attached = _attach_negative_values(argv)
    options = command_parser().parse_args(attached)
    options.argv = attached
    options.command = shlex.join(["gr-pcm", *argv])
    return options


def _attach_negative_values(argv: Sequence[str]) -> list[str]:
    """Write "--ebn0 -2:2:1" as "--ebn0=-2:2:1", since argparse would take the value for a flag."""
    attached: list[str] = []
    for argument in argv:
        follows_flag = attached and _LONG_FLAG.fullmatch(attached[-1])
        if follows_flag and _NEGATIVE_NUMBER_START.match(argument):
            attached[-1] += f"={argument}"
        else:
            attached.append(argument)
    return attached


def _run(options: argparse.Namespace) -> int:
    # A report must not end up inside an output that is piped on.
    output = getattr(options, "output", None)
    report_stream = sys.stderr if _is_piped_stdout(output) else sys.stdout
    with redirect_stdout(report_stream):
        status = options.run(options)
        sys.stdout.flush()
    return int(status)


def _is_piped_stdout(path: Path | None) -> bool:
    """Whether the path is standard output, and that is a pipe or a file and not a terminal."""
    try:
        return path is not None and not path.is_char_device() and path.samefile("/dev/stdout")
    except OSError:
        return False


def _error_message(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, ImportError):
        return f"{error}. `gr-pcm doctor` says what is missing"
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    return str(error)
