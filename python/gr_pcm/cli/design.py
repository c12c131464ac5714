"""`gr-pcm design`: make a code file."""

import argparse
from typing import Any

from .description import print_description
from .design_flags import add_design_flags, code_from_flags
from .export_flags import add_export_flags, export_paths, write_exports
from .flag_values import parse_path
from .options import add_list_size_flag, constellation_source
from .preflight import check_outputs
from .streams import output_name


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "design",
        help="design a code, or import a frozen set, and save it",
        description="Design the best code for a frame size, a constellation and a decoder.",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=parse_path,
        required=True,
        metavar="FILE",
        help="the code file to write",
    )
    add_list_size_flag(parser)
    add_design_flags(parser, ebn0_flag="--ebn0", channel_flag="--channel")
    add_export_flags(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Design the code, save it, and describe it."""
    check_outputs(
        outputs=[options.output, *export_paths(options).values()],
        inputs=[constellation_source(options), options.frozen],
    )
    code = code_from_flags(options)
    write_exports(code, options)
    code.save(options.output)
    print_description(code, options.design_channel)
    print(f"\nSaved in {output_name(options.output)}")
    return 0
