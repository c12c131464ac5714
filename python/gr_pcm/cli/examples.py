"""`gr-pcm examples`: copy the example flowgraphs out."""

import argparse
from typing import Any

from .flag_values import parse_folder
from .terminal import shell_line


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "examples",
        help="copy the example flowgraphs to a folder",
        description="Copy the example flowgraphs to a folder. No file of yours is overwritten.",
    )
    parser.add_argument(
        "folder", type=parse_folder, metavar="DIR", help="the folder, which is made if need be"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Copy the examples, and say which to open first."""
    from ..installation.shipped import copy_examples

    for copy in copy_examples(options.folder):
        print(copy)
    first_example = options.folder / "awgn_link.grc"
    print(f"Start with: {shell_line(['gnuradio-companion', str(first_example)])}")
    return 0
