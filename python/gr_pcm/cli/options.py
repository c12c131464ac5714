"""Flags and habits that several subcommands share.

Each subcommand imports the library inside `run`, so that --help is quick.
"""

import argparse
import os
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..codec.code import Code


def add_frame_flags(parser: Any, crc: str) -> None:
    """What is sent, and on which points."""
    add_size_flags(parser, constellation="8pam")
    names = "crc6, crc8, crc11, crc12, crc13, crc14, crc16, crc24, crc32 or none"
    words = f"{names} (default: {crc})"
    parser.add_argument("--crc", type=crc_name, default=crc, metavar="NAME", help=words)


def add_size_flags(parser: Any, constellation: str | None) -> None:
    add = parser.add_argument
    add("--k", type=int, default=512, help="payload bits in a frame (default: 512)")
    add("--n", type=int, default=512, help="symbols in a frame (default: 512)")
    either = parser.add_mutually_exclusive_group().add_argument
    names = "2pam to 64pam, 2psk to 32psk, 4qam to 256qam, 16apsk or 32apsk"
    words = f"{names} (default: {constellation or 'the best PAM'})"
    either("--constellation", default=constellation, metavar="C", help=words)
    either("--points", type=Path, metavar="FILE", help="one column of real points, or I and Q")


def add_channel_flag(parser: Any, flag: str = "--channel", dest: str = "channel") -> None:
    words = "awgn, or rayleigh fading of each symbol (default: awgn)"
    choices = "awgn", "rayleigh"
    parser.add_argument(
        flag, dest=dest, type=str.lower, choices=choices, default="awgn", metavar="NAME", help=words
    )


def add_labeling_flag(parser: Any) -> None:
    names = "optimal, set-partition, gray, or each label's point as in 0,2,1,3 (default: optimal)"
    parser.add_argument("--labeling", type=_labeling, default="optimal", metavar="L", help=names)


def add_code_flag(add: Callable[..., Any]) -> None:
    add("--code", default="paper", metavar="FILE", help="a code file or a preset (default: paper)")


def add_worker_flags(add: Callable[..., Any]) -> None:
    add("--workers", type=int, metavar="W", help="local cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")


def constellation(options: argparse.Namespace) -> str | Path:
    """Whichever of --points and --constellation was given."""
    return options.points or options.constellation


def stored_code(name: str) -> "Code":
    """The code in a file, or if there is no such file, a preset."""
    from .._support.arguments import matching_choice
    from ..codec.stored import PRESETS, load, preset

    if os.path.exists(name) and not os.path.isdir(name):  # noqa: PTH110, PTH112 (they never raise)
        return load(name)
    if matching_choice(name, PRESETS):
        return preset(name)
    if re.fullmatch(r"[\w-]+", name) and not Path(name).is_dir():
        raise ValueError(f"{name} is neither a file nor a preset. `gr-pcm presets` lists those")
    return load(name)


def require_gnuradio(command: str) -> None:
    from ..installation.diagnosis import runtime_finding

    if (found := runtime_finding()).cure:
        raise ValueError(f"{command} needs GNU Radio, and {found.state}. {found.cure}")


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[str | Path | None]) -> None:
    """Refuse, before any long work, outputs that cannot be written or would overwrite an input."""
    taken = [Path(path) for path in inputs if path and os.path.isfile(path)]  # noqa: PTH113
    written: list[Path] = []
    for output in filter(None, outputs):
        for path in taken:
            if output.exists() and output.samefile(path):
                raise ValueError(
                    f"the output would overwrite the input {path}: choose another name"
                )
        if output.resolve() in written:
            raise ValueError(f"two outputs are both named {output}")
        if output.is_dir() or not output.resolve().parent.is_dir():
            cause = "Is a directory" if output.is_dir() else "No such file or directory"
            raise ValueError(f"{output}: {cause}")
        written.append(output.resolve())


def progress(items: Sequence[Any], description: str) -> Iterable[Any]:
    """In a terminal, a bar for a loop that takes a while."""
    from tqdm import tqdm

    return tqdm(items, description, leave=False, disable=None, delay=0.5)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """With its columns lined up."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip())


def count(text: str) -> int:
    """1000000, 1,000,000 or 1e6."""
    try:
        number = float(text.replace(",", ""))
    except ValueError:
        number = 0.5
    if not number.is_integer():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(number)


def crc_name(text: str) -> str | None:
    """From crc16, CRC-16, 16 or none."""
    name = re.sub(r"[-_ ]", "", text.lower())
    return None if name in ("none", "0") else f"crc{name}" if name.isdigit() else name


def _labeling(text: str) -> str | list[int]:
    if re.fullmatch(r"[][()\d,;\s]+", text):
        return [int(index) for index in re.findall(r"\d+", text)]
    return re.sub(r"[_ ]", "-", text.lower()).removesuffix("ing")
