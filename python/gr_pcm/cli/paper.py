"""`gr-pcm paper`: reproduce the paper's figures, and test its claims."""

import argparse
from typing import Any

from .flag_values import parse_folder
from .interrupts import RESUMABLE
from .live_table import LiveTable
from .options import add_worker_flags


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "paper",
        help="reproduce the paper's figures, and test its claims",
        description="Simulate polar coded modulation and its baselines, draw the paper's three "
        "figures, and set each of its claims beside what was measured. It carries on from what the "
        "folder holds.",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=parse_folder,
        required=True,
        metavar="DIR",
        help="the folder for the result files, the figures and the table of claims",
    )
    parser.add_argument(
        "--quick",
        action="store_true",
        help="stop at a block error rate of 1e-3, with 30 wrong frames at each point",
    )
    add_worker_flags(parser)
    parser.set_defaults(run=run, after_interrupt=RESUMABLE)


def run(options: argparse.Namespace) -> int:
    """Simulate each curve, draw the figures, and compare the claims with the counts."""
    from .._support.whole_file import write_text
    from ..paper import curves
    from ..paper.claims import claims_page
    from ..paper.figures import draw_figures

    folder = options.output
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder}: Not a directory")
    folder.mkdir(parents=True, exist_ok=True)

    depth = curves.QUICK if options.quick else curves.FULL
    measured = {}
    for number, (name, curve) in enumerate(curves.CURVES.items(), start=1):
        scheme = curve.scheme()
        title = f"Curve {number} of {len(curves.CURVES)}: {scheme.label}"
        with LiveTable(title, depth.errors, depth.max_frames) as table:
            measured[name] = curves.measure(
                scheme,
                curve,
                depth,
                output=folder / f"{name}.json",
                workers=options.workers,
                scheduler=options.scheduler,
                command=options.command,
                on_progress=table.show,
            )
        print()

    draw_figures(measured, folder)
    page = claims_page(measured)
    write_text(folder / "claims.md", page)
    print(f"{page}\nThe figures, the result files and these tables are in {folder}")
    return 0
