"""The flags that write a code's frozen set for another tool."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from .flag_values import parse_path

if TYPE_CHECKING:
    from ..codec.code import Code


def add_export_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each tool, in a group of their own."""
    group = parser.add_argument_group("exporting")
    group.add_argument(
        "--export-gr-fec",
        type=parse_path,
        metavar="FILE",
        help="write the list of frozen positions, for gr-fec",
    )
    group.add_argument(
        "--export-aff3ct",
        type=parse_path,
        metavar="FILE",
        help="write a file of best channels, for AFF3CT",
    )


def export_paths(options: argparse.Namespace) -> dict[str, Path]:
    """Give the file to write for each tool that was asked for."""
    paths = {"gr-fec": options.export_gr_fec, "aff3ct": options.export_aff3ct}
    return {tool: path for tool, path in paths.items() if path}


def write_exports(code: "Code", options: argparse.Namespace) -> None:
    """Write the files that were asked for."""
    from ..construction.frozen_export import save_frozen

    for tool, path in export_paths(options).items():
        save_frozen(code, path, tool)
