"""`gr-pcm presets`: list the ready-made codes."""

import argparse
import math
from typing import Any

from .terminal import print_table

_HEADER = ["preset", "bits a symbol", "points", "CRC", "list", "Eb/N0", "Es/N0"]


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "presets",
        help="list the ready-made codes, and the Es/N0 that each needs",
        description="List the ready-made codes, with what each needs for a block error rate (BLER) "
        "of 1e-3.",
    )
    parser.add_argument(
        "--esn0",
        type=float,
        default=math.inf,
        metavar="DB",
        help="list only those that work at this Es/N0, in dB for each complex symbol",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Print the presets, by length and then by rate."""
    from ..codec.stored import PRESETS, preset, preset_origin

    rows = []
    for name in sorted(PRESETS, key=lambda name: (preset(name).n, preset(name).k)):
        code = preset(name)
        origin = preset_origin(name)
        ebn0_db = origin["required_ebn0_db"]
        # The points have a mean energy of 1.
        esn0_db = -10 * math.log10(code.noise_var(ebn0_db))
        if esn0_db <= options.esn0:
            row = [
                name,
                f"{code.k / code.n:g}",
                str(len(code.points)),
                str(code.crc),
                str(origin["list_size"]),
                f"{ebn0_db:.2f}",
                f"{esn0_db:.2f}",
            ]
            rows.append(row)

    if not rows:
        print(f"No preset works at {options.esn0:g} dB. `gr-pcm optimize` finds lower rates")
        return 0
    print("In dB for a BLER of 1e-3, with two symbols to a complex sample:\n")
    print_table([_HEADER, *rows])
    return 0
