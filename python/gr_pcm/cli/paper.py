"""`gr-pcm paper`: reproduce the paper's figures, and test its claims."""

import argparse
from pathlib import Path
from typing import Any

from .live_table import LiveTable
from .options import add_worker_flags
from .simulate import RESUMABLE


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "paper",
        help="reproduce the paper's figures, and test its claims",
        description="Simulate PCM and its rivals, draw the paper's three figures, and set each of "
        "its claims beside what was measured. It carries on from what the folder holds.",
    )
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="DIR", help="the folder to fill")
    add("--quick", action="store_true", help="stop at a BLER of 1e-3, with 30 errors a point")
    add_worker_flags(add)
    parser.set_defaults(run=run, after_interrupt=RESUMABLE)


def run(options: argparse.Namespace) -> int:
    """Simulate each curve, and then draw and judge."""
    from .._support.whole_file import write_text
    from ..paper import curves
    from ..paper.claims import claims_page
    from ..paper.figures import draw_figures

    folder, depth = options.output, curves.QUICK if options.quick else curves.FULL
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder}: Not a directory")
    folder.mkdir(parents=True, exist_ok=True)
    settings = {name: getattr(options, name) for name in ("workers", "scheduler", "command")}
    measured = {}
    for number, (name, curve) in enumerate(curves.CURVES.items(), 1):
        scheme, path = curve.scheme(), folder / f"{name}.json"
        title = f"Curve {number} of {len(curves.CURVES)}: {scheme.label}"
        table = LiveTable(title, depth.errors, depth.max_frames)
        try:
            measured[name] = curves.measure(
                scheme, curve, depth, output=path, on_progress=table.show, **settings
            )
        finally:
            table.erase()
        print()
    draw_figures(measured, folder)
    page = claims_page(measured)
    write_text(folder / "claims.md", page)
    print(f"{page}\nThe figures, the result files and these tables are in {folder}")
    return 0
