"""Checks that a subcommand makes before it starts any long work."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .._support import streams


def require_gnuradio(command: str) -> None:
    """Refuse to go on, and give the cure, if this Python cannot run flowgraphs."""
    from ..installation.diagnosis import check_gnuradio

    finding = check_gnuradio()
    if finding.cure:
        raise ValueError(f"{command} needs GNU Radio, and {finding.state}. {finding.cure}")


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[str | Path | None]) -> None:
    """Refuse outputs that cannot be written, or that would overwrite an input or each other.

    None stands for a flag that was not given, and "-" for standard input or output. An input need
    not be a file: it may name a preset.
    """
    input_files = _plain_files(inputs)
    earlier_targets: list[Path | int] = []
    for output in outputs:
        if output is None:
            continue
        descriptor = streams.output_descriptor(output)
        if descriptor is None:
            target: Path | int = output.resolve()
            status = _check_named_output(output)
        else:
            target = descriptor
            status = _check_descriptor(output, descriptor)

        for path, input_status in input_files.items():
            if status is not None and os.path.samestat(status, input_status):
                raise ValueError(
                    f"the output would overwrite the input {path}: choose another name"
                )
        if target in earlier_targets:
            raise ValueError(f"two outputs are both named {output}")
        earlier_targets.append(target)


def _plain_files(inputs: Iterable[str | Path | None]) -> dict[str | Path, os.stat_result]:
    """The status of each input that is a plain file."""
    files = {}
    for path in filter(None, inputs):
        with suppress(OSError, ValueError):
            status = streams.input_status(path)
            if stat.S_ISREG(status.st_mode):
                files[path] = status
    return files


def _check_named_output(output: Path) -> os.stat_result | None:
    """Refuse a name that no file can have. Return the status of the file, if it exists."""
    if output.is_dir():
        raise ValueError(f"{output}: Is a directory")
    if output.exists():
        return output.stat()
    if not output.resolve().parent.is_dir():
        raise ValueError(f"{output}: No such file or directory")
    return None


def _check_descriptor(output: Path, descriptor: int) -> os.stat_result:
    """Refuse a file descriptor that is not open. Return the status of its file."""
    try:
        return os.fstat(descriptor)
    except OSError:
        raise ValueError(f"{output}: it is not open") from None
