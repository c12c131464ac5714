"""`gr-pcm labelings`: rank the labelings of a constellation."""

import argparse
import dataclasses
import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .options import (
    add_channel_flag,
    add_frame_flags,
    check_outputs,
    constellation,
    print_table,
    progress,
)

if TYPE_CHECKING:
    from ..construction.ranking import RankedLabeling, Ranking

_DEFAULT_TOP = 10
_WIDEST_LABELING = 16


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "labelings",
        help="rank the labelings of a constellation",
        description="Rank classes of labelings by density evolution of SC decoding. Up to 16 "
        "points the search covers every class.",
    )
    add_frame_flags(parser, crc="none")
    add_channel_flag(parser)
    add = parser.add_argument
    add("--ebn0", type=float, metavar="DB", help="rank by the BLER here, not by the Eb/N0 needed")
    add("--top", type=int, metavar="T", help="how many to list (default: 10, or all with --json)")
    add("--json", action="store_true", help="print JSON in place of a table")
    add("--plot", type=Path, metavar="FILE", help="draw the ranking, as .png, .pdf or .svg")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Search, and print the ranking."""
    from .._support import arguments
    from ..construction.ranking import rank_labelings
    from ..modulation.constellation import constellation_name, constellation_points

    top = None if options.top is None else arguments.integer("--top", options.top, 1)
    check_outputs([options.plot], [constellation(options)])
    if options.plot:
        from ..plots.ranking import plot_ranking
        from ..plots.saving import checked_suffix

        checked_suffix(options.plot)
    points = constellation_points(constellation(options))
    k, n, name = options.k, options.n, constellation_name(points)
    ranking = rank_labelings(
        k, n, points, options.ebn0, crc=options.crc, channel=options.channel, progress=progress
    )

    title = f"{k} bits{f' and {options.crc}' if options.crc else ''} in {n} symbols of {name}"
    title += " in Rayleigh fading" * (options.channel == "rayleigh")
    if options.plot:
        plot_ranking(ranking, title, options.plot)
    if options.json:
        listed = [dataclasses.asdict(one) for one in ranking[:top]]
        search = {
            "channel": options.channel,
            "ebn0_db": ranking.ebn0_db,
            "exhaustive": ranking.exhaustive,
            "labelings": listed,
        }
        print(json.dumps({"k": k, "n": n, "constellation": name, "crc": options.crc, **search}))
    else:
        print(f"{title}, under SC decoding. {_coverage(ranking, len(points))}")
        _print_ranking(ranking, top or _DEFAULT_TOP)
    return 0


def _coverage(ranking: "Ranking", size: int) -> str:
    classes = math.factorial(size) >> size - 1
    if not ranking.exhaustive:
        return "The search was a quick one, and not exhaustive."
    if len(ranking) == classes:
        return f"The search was exhaustive: all {classes} classes, each by density evolution."
    return (
        f"The search was exhaustive: all {classes:,} classes by an estimate, "
        f"and the best {len(ranking):,} by density evolution."
    )


def _print_ranking(ranking: "Ranking", top: int) -> None:
    print(f"The Eb/N0 is for a BLER of 1e-3. The other figures are at {ranking.ebn0_db:g} dB.\n")
    shown = [(rank, one) for rank, one in enumerate(ranking, 1) if rank <= top or one.name]
    heading = ["rank", "Eb/N0", "BLER", "level capacities", "bits per level", "labeling", ""]
    print_table([heading, *([str(rank), *_cells(one)] for rank, one in shown)])
    if len(ranking[0].labeling) > _WIDEST_LABELING:
        print(f"\nThe best in full: {','.join(map(str, ranking[0].labeling))}")


def _cells(one: "RankedLabeling") -> list[str]:
    labeling = ",".join(map(str, one.labeling[:_WIDEST_LABELING]))
    return [
        f"{one.required_ebn0_db:.3f}",
        f"{one.bler:.2e}",
        " ".join(f"{capacity:.3f}" for capacity in one.capacities),
        " ".join(map(str, one.bits)),
        labeling + ",..." * (len(one.labeling) > _WIDEST_LABELING),
        one.name or "",
    ]
