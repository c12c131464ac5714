"""The `gr-pcm` command. Exit status: 0 done, 1 data was lost or damaged, 2 bad usage or input."""

import argparse
import signal
import sys
from collections.abc import Sequence

from .. import __version__
from . import design, labelings, link, show

_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand, and give its exit status."""
    parser = argparse.ArgumentParser(prog="gr-pcm", description="Polar coded modulation.")
    parser.add_argument("--version", action="version", version=f"gr-pcm {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (design, labelings, show, link):
        command.add_to(commands)
    options = parser.parse_args(argv)
    # Being told to stop cleans up as Ctrl-C does.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    try:
        return options.run(options)
    except (ValueError, OSError) as error:
        print(f"gr-pcm: {_in_words(error)}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("gr-pcm: interrupted, and no output file was written", file=sys.stderr)
        return _INTERRUPTED


def _in_words(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
