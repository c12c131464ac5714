"""Standard input and output, for which "-" stands wherever a flag takes a file."""

import argparse
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._support.streams import is_standard_stream, output_descriptor

_STDOUT_DESCRIPTOR = 1
# The fields of the parsed flags that name files, in any subcommand, and their names in the help.
_INPUTS = {
    "file": "FILE",
    "files": "FILE",
    "source": "--from",
    "code": "--code",
    "points": "--points",
    "frozen": "--frozen",
    "key": "--key",
}
_OUTPUTS = {
    "output": "-o",
    "to": "--to",
    "csv": "--csv",
    "plot": "--plot",
    "export_gr_fec": "--export-gr-fec",
    "export_aff3ct": "--export-aff3ct",
}


def check_streams(options: argparse.Namespace) -> None:
    """Refuse a command line that uses standard input, or standard output, for two things."""
    readers = [flag for flag, path in _given_files(options, _INPUTS) if is_standard_stream(path)]
    if len(readers) > 1:
        raise ValueError(f"{readers[0]} and {readers[1]} cannot both be standard input")

    writers = _writers_of_stdout(options)
    if getattr(options, "json", False):
        writers.append("--json")
    if len(writers) > 1:
        raise ValueError(f"{writers[0]} and {writers[1]} cannot both go to standard output")


def writes_to_stdout(options: argparse.Namespace) -> bool:
    """Whether one of the command's output files is standard output."""
    return bool(_writers_of_stdout(options))


def output_name(path: Path) -> str:
    """What to call an output in a message."""
    return "standard output" if is_standard_stream(path) else str(path)


@contextmanager
def figure_file(path: Path) -> Iterator[Path]:
    """Give the file in which to draw a figure. One for standard output is a PNG file."""
    from .._support.whole_file import whole_file

    if not is_standard_stream(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        figure = Path(folder, "figure.png")
        yield figure
        with whole_file(path) as stdout:
            stdout.write(figure.read_bytes())


def check_figure(path: Path | None) -> None:
    """Refuse a figure that could not be written. None stands for a flag that was not given."""
    if path is None:
        return
    from ..plots.saving import checked_suffix

    if not is_standard_stream(path):
        checked_suffix(path)
    elif os.isatty(_STDOUT_DESCRIPTOR):
        raise ValueError("a terminal cannot show a PNG file: name a file, or pipe the figure on")


def _writers_of_stdout(options: argparse.Namespace) -> list[str]:
    outputs = _given_files(options, _OUTPUTS)
    return [flag for flag, path in outputs if output_descriptor(path) == _STDOUT_DESCRIPTOR]


def _given_files(
    options: argparse.Namespace, flags: dict[str, str]
) -> Iterator[tuple[str, Path | str]]:
    """Yield each of these flags that has a value, with that value."""
    for field, flag in flags.items():
        value = getattr(options, field, None)
        for path in value if isinstance(value, list) else [value]:
            if path:
                yield flag, path
