"""`gr-pcm show`: describe a code."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .options import check_outputs, print_table, stored_code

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
    ebn0_db = print_description(code, options.ebn0)
    if options.plot:
        plot_code(code, ebn0_db, options.plot)
    return 0


def print_description(code: "Code", ebn0_db: float | None = None) -> float:
    """Returns the Eb/N0 at which the levels were described."""
    from ..construction import limits
    from ..construction.prediction import predict_bler, required_ebn0_db
    from ..modulation.constellation import constellation_name
    from ..modulation.labeling import labeling_name, named_labelings

    k, n, points, labeling = code.k, code.n, code.points, tuple(code.labeling.tolist())
    required = required_ebn0_db(code)
    at = round(required, 2) if ebn0_db is None else ebn0_db
    noise_var = code.noise_var(at)
    named = named_labelings(points)
    name = labeling_name(named, labeling)
    if name and named[name] != labeling:
        name = f"in the class of {name}"
    frozen_values = "pseudo-random" if code.frozen_values.any() else "zeros"
    print_table(
        [
            ["frame", f"{k} bits and {code.crc or 'no CRC'} in {n} symbols: {k / n:.3g} a symbol"],
            ["constellation", constellation_name(points)],
            ["labeling", ",".join(map(str, labeling)) + (f" ({name})" if name else "")],
            ["frozen values", frozen_values],
            ["symbol order", "bit-reversed" if code.bit_reversal else "natural"],
        ]
    )

    print(f"\nAt Eb/N0 = {at:g} dB, SC has a predicted BLER of {predict_bler(code, at):.2e}:")
    rows = [["level", "capacity", "rate", "data bits", ""]]
    capacities = limits.level_capacities(points, labeling, noise_var)
    for level, bits in enumerate((~code.frozen).sum(axis=1)):
        how = "shortened" if code._multilevel.shortened[level] else "punctured"
        cells = [f"{level + 1}", f"{capacities[level]:.3f}", f"{bits / n:.3f}", f"{bits}"]
        rows.append([*cells, how * (n < code.frozen.shape[1])])
    bicm = (
        f"BICM on this labeling would have {limits.bicm_capacity(points, labeling, noise_var):.3f}"
    )
    bits = (~code.frozen).sum()
    print_table([*rows, ["all", f"{sum(capacities):.3f}", f"{bits / n:.3f}", f"{bits}", bicm]])

    print("\nEb/N0 in dB for a BLER of 1e-3:")
    rows = [["", "these points", "Gaussian input"], ["this code under SC", f"{required:.2f}", ""]]
    inputs = points, "complex-gaussian" if code.is_complex else "gaussian"
    for title, limit in (
        ("normal approximation", limits.normal_approximation),
        ("Shannon limit", limits.shannon_limit),
    ):
        values = [limit(k, n, signal) for signal in inputs]
        rows.append([title, *(f"{value:.2f}" if value < math.inf else "none" for value in values)])
    print_table(rows)
    if n < 100:
        print("The normal approximation is rough for so short a frame.")
    return at
