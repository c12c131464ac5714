"""Checks that a subcommand makes before it starts any long work."""

import os
from collections.abc import Iterable
from pathlib import Path


def require_gnuradio(command: str) -> None:
    """Refuse to go on, and give the cure, if this Python cannot run flowgraphs."""
    from ..installation.diagnosis import check_gnuradio

    finding = check_gnuradio()
    if finding.cure:
        raise ValueError(f"{command} needs GNU Radio, and {finding.state}. {finding.cure}")


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[str | Path | None]) -> None:
    """Refuse outputs that cannot be written, or that would overwrite an input or each other.

    None stands for a flag that was not given. An input need not be a file: it may name a preset.
    """
    # Unlike pathlib's, this test does not raise for a name that is too long to be a file's.
    input_files = [Path(path) for path in inputs if path and os.path.isfile(path)]  # noqa: PTH113
    earlier_outputs: list[Path] = []
    for output in outputs:
        if output is None:
            continue
        for path in input_files:
            if output.exists() and output.samefile(path):
                raise ValueError(
                    f"the output would overwrite the input {path}: choose another name"
                )
        if output.resolve() in earlier_outputs:
            raise ValueError(f"two outputs are both named {output}")
        if output.is_dir():
            raise ValueError(f"{output}: Is a directory")
        if not output.resolve().parent.is_dir():
            raise ValueError(f"{output}: No such file or directory")
        earlier_outputs.append(output.resolve())
