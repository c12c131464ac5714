"""`gr-pcm profiles`: list the kinds of burst."""

import argparse
from typing import Any

from .terminal import print_table

_INTRODUCTION = """\
A packet of so many bytes in the profile's own code takes so many symbols, with all overhead. At
that Es/N0 in dB, 1% of such packets are lost. The overhead is a burst's preamble, header and tail,
in symbols. Below the floor, in dB, over 1% of headers are lost, whatever the code. For OFDM,
a symbol is what one carrier could hold with no prefix.
"""
_HEADER = ["profile", "own code", "bytes", "symbols", "Es/N0", "overhead", "floor", "for"]
_SAMPLES_PER_SYMBOL = 2


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "profiles",
        help="list the kinds of burst, with what each costs and needs",
        description="List the profiles that `send` and `receive` take, with the symbols that a "
        "packet costs in each, and the Es/N0 that it needs.",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Print the profiles, with the default first."""
    from ..modem import Transmitter
    from ..modem.profiles import PROFILES
    from ..modem.sampling import Sampling

    rows = []
    for profile in PROFILES.values():
        needs = profile.needs
        transmitter = Transmitter(None, _SAMPLES_PER_SYMBOL, profile=profile.name)
        burst = transmitter.burst_length(needs.packet_bytes)
        sampling = Sampling(profile, _SAMPLES_PER_SYMBOL, 0)
        overhead = sampling.waveform.burst_length(0) / sampling.waveform.symbol_energy
        row = [
            profile.name,
            profile.preset,
            f"{needs.packet_bytes:,}",
            f"{burst / sampling.samples_per_symbol:,.0f}",
            f"{needs.esn0_db:.1f}",
            f"{overhead:,.0f}",
            f"{needs.floor_esn0_db:.1f}",
            profile.purpose,
        ]
        rows.append(row)
    print(_INTRODUCTION)
    print_table([_HEADER, *rows])
    return 0
