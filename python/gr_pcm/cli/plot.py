"""`gr-pcm plot`: draw result files."""

import argparse
from typing import Any

from .flag_values import parse_path
from .preflight import check_outputs
from .streams import check_figure, figure_file
from .terminal import print_table

_DEFAULT_TARGET = 1e-3


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "plot",
        help="draw simulated curves",
        description="Draw result files with their 95% intervals, beside the Shannon limit and the "
        "normal approximation. Print the Eb/N0 that each curve needs for a block error rate.",
    )
    parser.add_argument(
        "files",
        type=parse_path,
        nargs="+",
        metavar="FILE",
        help="a result file of `gr-pcm simulate`, or with --throughput of `gr-pcm throughput`",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=parse_path,
        required=True,
        metavar="FIGURE",
        help="the figure to write, as a .png, .pdf or .svg file",
    )
    parser.add_argument(
        "--target",
        type=float,
        default=_DEFAULT_TARGET,
        metavar="BLER",
        help="the block error rate for which to print each curve's Eb/N0 (default: 1e-3)",
    )
    parser.add_argument(
        "--label",
        action="append",
        metavar="TEXT",
        help="a curve's name in the legend, or a panel's title; give this flag once for each file",
    )
    parser.add_argument(
        "--title", metavar="TEXT", help="the figure's title (default: the frame and the channel)"
    )
    parser.add_argument(
        "--no-limits",
        action="store_true",
        help="leave out the Shannon limit and the normal approximation",
    )
    parser.add_argument(
        "--ber", action="store_true", help="draw bit error rates in place of block error rates"
    )
    parser.add_argument(
        "--throughput",
        action="store_true",
        help="draw files of `gr-pcm throughput` under the capacity, with a panel for each",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Draw the files."""
    check_outputs(outputs=[options.output], inputs=options.files)
    check_figure(options.output)
    if options.throughput:
        _plot_throughput(options)
    else:
        _plot_error_rates(options)
    return 0


def _plot_throughput(options: argparse.Namespace) -> None:
    from ..plots.throughput import plot_throughput
    from ..simulation.throughput.loading import load_throughput

    if options.ber or options.target != _DEFAULT_TARGET:
        raise ValueError(f"{'--ber' if options.ber else '--target'} does not go with --throughput")
    panels = [load_throughput(path) for path in options.files]
    with figure_file(options.output) as figure:
        plot_throughput(
            panels, figure, labels=options.label, title=options.title, limits=not options.no_limits
        )


def _plot_error_rates(options: argparse.Namespace) -> None:
    """Draw the curves, and print the Eb/N0 that each needs."""
    from ..plots.curves import plot_results
    from ..plots.saving import printable
    from ..simulation.result_file import load_results

    curves = [load_results(path) for path in options.files]
    required_dbs = [curve.required_ebn0_db(options.target) for curve in curves]
    with figure_file(options.output) as figure:
        plot_results(
            curves,
            figure,
            labels=options.label,
            title=options.title,
            limits=not options.no_limits,
            ber=options.ber,
        )

    labels = options.label or [curve.label for curve in curves]
    rows = [["file", "curve", f"Eb/N0 for a BLER of {options.target:g}"]]
    for path, label, ebn0_db in zip(options.files, labels, required_dbs):
        required = "not between two points with errors" if ebn0_db is None else f"{ebn0_db:.2f} dB"
        rows.append([str(path), printable(label), required])
    print_table(rows)
