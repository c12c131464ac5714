"""`gr-pcm labelings`: rank the labelings of a constellation."""

import argparse
import dataclasses
import json
import math
from typing import TYPE_CHECKING, Any

from .._support.plurals import counted
from .channel_flag import add_channel_flag, channel_phrase
from .flag_values import parse_path
from .options import add_crc_flag, add_frame_flags, chosen_constellation, constellation_source
from .preflight import check_outputs
from .streams import check_figure, figure_file
from .terminal import print_table, progress

if TYPE_CHECKING:
    from ..construction.ranking import RankedLabeling, Ranking

_DEFAULT_TOP = 10
_MAX_LABELS_SHOWN = 16


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "labelings",
        help="rank the labelings of a constellation",
        description="Rank classes of labelings by density evolution of successive cancellation "
        "(SC) decoding. Up to 16 points the search covers every class.",
    )
    add_frame_flags(parser)
    add_crc_flag(parser, default="none")
    add_channel_flag(parser, "the channel to rank them on")
    parser.add_argument(
        "--ebn0",
        type=float,
        metavar="DB",
        help="rank by the block error rate at this Eb/N0, in place of the Eb/N0 that each needs",
    )
    parser.add_argument(
        "--top",
        type=int,
        metavar="T",
        help="how many labelings to list (default: 10, or all with --json)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of a table")
    parser.add_argument(
        "--plot",
        type=parse_path,
        metavar="FILE",
        help="draw the ranking in a .png, .pdf or .svg file",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Search the labelings, and print their ranking."""
    from .._support import arguments
    from ..construction.ranking import rank_labelings
    from ..modulation.constellation import constellation_name, constellation_points

    if options.top is not None:
        arguments.integer("--top", options.top, 1)
    check_outputs(outputs=[options.plot], inputs=[constellation_source(options)])
    check_figure(options.plot)

    points = constellation_points(chosen_constellation(options))
    ranking = rank_labelings(
        options.k,
        options.n,
        points,
        ebn0_db=options.ebn0,
        crc=options.crc,
        channel=options.channel,
        progress=progress,
    )

    name = constellation_name(points)
    payload = counted(options.k, "bit")
    if options.crc:
        payload += f" and {options.crc}"
    title = f"{payload} in {options.n:,} symbols of {name}{channel_phrase(options.channel)}"
    if options.plot:
        from ..plots.ranking import plot_ranking

        with figure_file(options.plot) as path:
            plot_ranking(ranking, title, path)
    if options.json:
        _print_json(ranking, name, options)
    else:
        print(f"{title}, under SC decoding. {_describe_search(ranking, len(points))}")
        _print_ranking(ranking, options.top or _DEFAULT_TOP)
    return 0


def _print_json(ranking: "Ranking", constellation: str, options: argparse.Namespace) -> None:
    document = {
        "k": options.k,
        "n": options.n,
        "constellation": constellation,
        "crc": options.crc,
        "channel": options.channel,
        "ebn0_db": ranking.ebn0_db,
        "exhaustive": ranking.exhaustive,
        "labelings": [dataclasses.asdict(entry) for entry in ranking[: options.top]],
    }
    print(json.dumps(document))


def _describe_search(ranking: "Ranking", point_count: int) -> str:
    """Say how many of the classes of labelings the search covered."""
    if not ranking.exhaustive:
        return "The search was a quick one, and not exhaustive."
    # Swapping 0 and 1 at any node of a labeling's binary tree gives another of the same class.
    tree_nodes = point_count - 1
    classes = math.factorial(point_count) // 2**tree_nodes
    if classes == 1:
        return "There is only one class."
    if len(ranking) == classes:
        return f"The search was exhaustive: all {classes} classes, each by density evolution."
    return (
        f"The search was exhaustive: all {classes:,} classes by an estimate, "
        f"and the best {len(ranking):,} by density evolution."
    )


def _print_ranking(ranking: "Ranking", top: int) -> None:
    """Print the best labelings, and below them any that have a name, such as Gray's."""
    print(f"The Eb/N0 is for a BLER of 1e-3. The other figures are at {ranking.ebn0_db:g} dB.\n")
    rows = [["rank", "Eb/N0", "BLER", "level capacities", "bits per level", "labeling", ""]]
    for rank, entry in enumerate(ranking, start=1):
        if rank <= top or entry.name:
            rows.append(_format_row(rank, entry))
    print_table(rows)
    best = ranking[0].labeling
    if len(best) > _MAX_LABELS_SHOWN:
        print(f"\nThe best in full: {','.join(map(str, best))}")


def _format_row(rank: int, entry: "RankedLabeling") -> list[str]:
    labeling = ",".join(map(str, entry.labeling[:_MAX_LABELS_SHOWN]))
    if len(entry.labeling) > _MAX_LABELS_SHOWN:
        labeling += ",..."
    return [
        str(rank),
        f"{entry.required_ebn0_db:.3f}",
        f"{entry.bler:.2e}",
        " ".join(f"{capacity:.3f}" for capacity in entry.capacities),
        " ".join(map(str, entry.bits)),
        labeling,
        entry.name or "",
    ]
