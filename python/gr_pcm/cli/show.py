"""`gr-pcm show`: describe a code."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .options import add_channel_flag, check_outputs, print_table, stored_code

if TYPE_CHECKING:
    from ..codec.code import Code


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "show",
        help="describe and draw a code",
        description="Describe a code beside its limits, draw it, or export its frozen set.",
    )
    add = parser.add_argument
    add("code", metavar="FILE", help="a code file, or the name of a preset")
    add("--ebn0", type=float, metavar="DB", help="(default: where SC has a BLER of 1e-3)")
    add_channel_flag(parser)
    add("--plot", type=Path, metavar="FILE", help="draw the code, as .png, .pdf or .svg")
    add_export_flags(add)
    parser.set_defaults(run=run)


def add_export_flags(add: Callable[..., Any]) -> None:
    add("--export-gr-fec", type=Path, metavar="FILE", help="write the list of frozen positions")
    add("--export-aff3ct", type=Path, metavar="FILE", help="write a file of best channels")


def exports(options: argparse.Namespace) -> dict[str, Path]:
    """For each tool that was asked for, its file."""
    both = {"gr-fec": options.export_gr_fec, "aff3ct": options.export_aff3ct}
    return {tool: path for tool, path in both.items() if path}


def write_exports(code: "Code", options: argparse.Namespace) -> None:
    from ..construction.frozen_export import save_frozen

    for tool, path in exports(options).items():
        save_frozen(code, path, tool)


def run(options: argparse.Namespace) -> int:
    """Describe, and write what was asked for."""
    check_outputs([options.plot, *exports(options).values()], [options.code])
    code = stored_code(options.code)
    if options.plot:
        from ..plots.code import plot_code
        from ..plots.saving import checked_suffix

        checked_suffix(options.plot)
    write_exports(code, options)
    ebn0_db = print_description(code, options.ebn0, options.channel)
    if options.plot:
        plot_code(code, ebn0_db, options.channel, options.plot)
    return 0


def print_description(code: "Code", ebn0_db: float | None = None, channel: str = "awgn") -> float:
    """Returns the Eb/N0 at which the levels were described."""
    from ..analysis.prediction import required_ebn0_db

    required = required_ebn0_db(code, channel=channel)
    at = round(required, 2) if ebn0_db is None else ebn0_db
    _print_choices(code)
    _print_levels(code, at, channel)
    if channel == "awgn":
        _print_limits(code, required)
    return at


def _print_choices(code: "Code") -> None:
    from ..modulation.constellation import constellation_name
    from ..modulation.labeling import labeling_name, named_labelings

    k, n, labeling = code.k, code.n, tuple(code.labeling.tolist())
    named = named_labelings(code.points)
    name = labeling_name(named, labeling)
    if name and named[name] != labeling:
        name = f"in the class of {name}"
    frozen_values = "pseudo-random" if code.frozen_values.any() else "zeros"
    if code.dependent.any():
        frozen_values += f"; {code.dependent.sum()} depend on earlier data"
    rows = [
        ["frame", f"{k} bits and {code.crc or 'no CRC'} in {n} symbols: {k / n:.3g} a symbol"],
        ["constellation", constellation_name(code.points)],
        ["labeling", ",".join(map(str, labeling)) + (f" ({name})" if name else "")],
        ["frozen values", frozen_values],
        ["symbol order", "bit-reversed" if code.bit_reversal else "natural"],
    ]
    if code.shaping.any():
        peak_db = 20 * math.log10(abs(code.points).max())
        words = f"the largest point has {peak_db:.1f} dB more than the mean energy"
        rows.append(["shaping", f"{code.shaping.sum()} bits of level {code.m}; {words}"])
    print_table(rows)


def _print_levels(code: "Code", ebn0_db: float, channel: str) -> None:
    from ..analysis.capacities import bicm_capacity
    from ..analysis.prediction import levels_of, predict_bler

    n, bler = code.n, predict_bler(code, ebn0_db, channel=channel)
    fading = " in Rayleigh fading" * (channel == "rayleigh")
    print(f"\nAt Eb/N0 = {ebn0_db:g} dB{fading}, SC has a predicted BLER of {bler:.2e}:")
    rows = [["level", "capacity", "rate", "data bits", ""]]
    capacities = [level.capacity for level in levels_of(code, ebn0_db, channel)]
    for level, bits in enumerate(code.data.sum(axis=1)):
        how = "shortened" if code.shortened[level] else "punctured"
        cells = [f"{level + 1}", f"{capacities[level]:.3f}", f"{bits / n:.3f}", f"{bits}"]
        rows.append([*cells, how * (n < code.frozen.shape[1])])
    bits, remark = code.data.sum(), ""
    if not fading and not code.shaping.any():
        bicm = bicm_capacity(code.points, code.labeling, code.noise_var(ebn0_db))
        remark = f"BICM on this labeling would have {bicm:.3f}"
    print_table([*rows, ["all", f"{sum(capacities):.3f}", f"{bits / n:.3f}", f"{bits}", remark]])


def _print_limits(code: "Code", required_db: float) -> None:
    from ..analysis.limits import normal_approximation, shannon_limit

    print("\nEb/N0 in dB for a BLER of 1e-3:")
    rows = [
        ["", "these points", "Gaussian input"],
        ["this code under SC", f"{required_db:.2f}", ""],
    ]
    gaussian = "complex-gaussian" if code.is_complex else "gaussian"
    for title, limit in (
        ("normal approximation", normal_approximation),
        ("Shannon limit", shannon_limit),
    ):
        own = limit(code.k, code.n, code.points, probabilities=code.probabilities)
        values = own, limit(code.k, code.n, gaussian)
        rows.append([title, *(f"{value:.2f}" if value < math.inf else "none" for value in values)])
    print_table(rows)
    if code.n < 100:
        print("The normal approximation is rough for so short a frame.")
