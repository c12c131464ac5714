"""The flags that `send`, `receive` and `station` share."""

import argparse
import re
from typing import TYPE_CHECKING, Any

from .options import stored_code
from .sound_flags import DefaultNumber, is_sound

if TYPE_CHECKING:
    from ..codec.code import Code
    from ..flowgraphs.endpoints import Endpoint
    from ..flowgraphs.tuning import Tuning

ENDPOINT_HELP = (
    "a recording, such as NAME.cf32 or NAME.sigmf-meta; - for a pipe; zmq:tcp://127.0.0.1:PORT; "
    "soapy:ARGS; uhd:ARGS; or for sound, NAME.wav, - or audio:DEVICE"
)

_FREQUENCY = re.compile(
    r"""
    (?P<number> [-+]? (?: \d+ \.? \d* | \. \d+ ) (?: e [-+]? \d+ )? )
    [ ]*
    (?P<prefix> [kmg]? )
    (?: hz | sps | s/s )?
    """,
    re.VERBOSE,
)
_SI_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


class _NotGiven(str):
    """The default of --code. It reads as the default profile's code, and stands for any one's."""


def add_radio_flags(parser: Any, *, has_code: bool = True) -> None:
    """Declare the flags for the modem and for a radio, in a parser or one of its groups."""
    parser.add_argument(
        "--profile",
        default="standard",
        metavar="NAME",
        help="the kind of burst, the same at both ends; `gr-pcm profiles` lists them "
        "(default: standard)",
    )
    if has_code:
        parser.add_argument(
            "--code",
            default=_NotGiven("paper"),
            metavar="FILE",
            help="a code file, or the name of a preset (default: the profile's own)",
        )
    symbol_rate = parser.add_mutually_exclusive_group()
    symbol_rate.add_argument(
        "--sps",
        type=float,
        default=DefaultNumber(4),
        metavar="N",
        help="samples a symbol, any number from 2 to 2,000 (default: 4)",
    )
    symbol_rate.add_argument(
        "--symbol-rate",
        type=_hertz,
        metavar="HZ",
        help="symbols a second, such as 100k, in place of --sps; both ends need the same",
    )
    parser.add_argument(
        "--offset",
        type=_hertz,
        default=DefaultNumber(0),
        metavar="HZ",
        help="how far the signal lies above the centre frequency, such as 250k or -250k "
        "(default: 0)",
    )
    parser.add_argument(
        "--freq", type=_hertz, metavar="HZ", help="a radio's centre frequency, such as 433.92M"
    )
    parser.add_argument(
        "--rate",
        type=_hertz,
        metavar="HZ",
        help="the sample rate of a radio or a recording, such as 1M (default for sound: 48k)",
    )
    parser.add_argument(
        "--format",
        metavar="NAME",
        help="how a recording or a pipe holds its samples, such as cf32, cs16, cs8 or cu8, "
        "or for raw sound s16, f32, u8 or s32 "
        "(default: as its name or header says)",
    )
    parser.add_argument(
        "--gain", type=float, metavar="DB", help="a radio's gain in dB (default: the driver's)"
    )
    parser.add_argument(
        "--antenna", metavar="NAME", help="a radio's antenna port (default: the driver's)"
    )


def chosen_code(options: argparse.Namespace) -> "Code | None":
    """The code that --code names, or None for the profile's own."""
    return None if isinstance(options.code, _NotGiven) else stored_code(options.code)


def make_endpoint(name: str, options: argparse.Namespace) -> "Endpoint":
    """The recording, socket, radio or sound card of this name, with the radio flags' settings."""
    from ..flowgraphs.endpoints import Endpoint

    return Endpoint(
        name,
        frequency=options.freq,
        rate=options.rate,
        gain=options.gain,
        antenna=options.antenna,
        format=options.format,
        is_sound=is_sound(options),
        channel=getattr(options, "channel", None),
    )


def make_tuning(options: argparse.Namespace) -> "Tuning":
    """The signal's rate and place, as the flags give them."""
    from ..flowgraphs.tuning import Tuning

    return Tuning(options.sps, options.symbol_rate, options.offset)


def _hertz(text: str) -> float:
    """Parse a frequency or a sample rate, with any SI prefix and unit."""
    match = _FREQUENCY.fullmatch(text.lower())
    if match is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 1e6, 250k or 2.4GHz")
    return float(match["number"]) * _SI_PREFIXES[match["prefix"]]
