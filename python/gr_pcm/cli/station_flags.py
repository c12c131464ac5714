"""The flags of `gr-pcm station`."""

import argparse
from typing import Any

from .flag_values import parse_path
from .options import add_list_size_flag
from .radio_options import add_radio_flags
from .sound_flags import DefaultNumber, add_keying_flags
from .transmitter_flags import add_transmitter_flags

DEFAULT_RATE = 1e6
DEFAULT_GIVE_UP_SECONDS = 60
# A voice radio needs this long to stop transmitting, with its tail, and to hear again.
SOUND_TURNAROUND_SECONDS = 0.3
_ENDPOINTS = (
    "zmq:tcp://127.0.0.1:PORT, soapy:ARGS, uhd:ARGS, audio:DEVICE, a named pipe, or - for a pipe"
)


def add_station_flags(parser: argparse.ArgumentParser) -> None:
    """Declare all the flags, in groups."""
    _add_link_flags(parser.add_argument_group("the link"))
    _add_transport_flags(
        parser.add_argument_group(
            "what it carries",
            "By default, standard input and output. With no HOST, a port is on 127.0.0.1.",
        )
    )
    _add_time_flags(
        parser.add_argument_group(
            "times",
            "A socket or a pipe counts as 1M samples a second, and sound as 48k, "
            "unless --rate is given.",
        )
    )
    signal = parser.add_argument_group(
        "the signal and the radio", "--gain and --antenna are the transmitter's."
    )
    add_radio_flags(signal, has_code=False)
    signal.add_argument(
        "--rx-gain", type=float, metavar="DB", help="the receiver's gain (default: the driver's)"
    )
    signal.add_argument(
        "--rx-antenna", metavar="NAME", help="the receiver's antenna port (default: the driver's)"
    )
    add_transmitter_flags(signal)
    add_list_size_flag(signal)
    add_keying_flags(parser)


def _add_link_flags(group: Any) -> None:
    group.add_argument(
        "--address",
        type=_parse_address,
        required=True,
        metavar="N",
        help="this station's address, from 0 to 4294967295",
    )
    group.add_argument(
        "--peer", type=_parse_address, required=True, metavar="N", help="the other one's address"
    )
    group.add_argument(
        "--to", required=True, metavar="SINK", help=f"where the samples go: {_ENDPOINTS}"
    )
    group.add_argument(
        "--from",
        dest="source",
        required=True,
        metavar="SOURCE",
        help="where the peer's samples come from, in the same forms",
    )
    group.add_argument(
        "--key",
        type=parse_path,
        metavar="FILE",
        help="accept only packets from a peer with the same key file, of 16 bytes or more "
        "(default: none, and anyone with a radio can send to this station)",
    )
    group.add_argument(
        "--call-sign", metavar="TEXT", help="send this at intervals, as a plain packet"
    )


def _add_transport_flags(group: Any) -> None:
    server = group.add_mutually_exclusive_group()
    server.add_argument(
        "--kiss", metavar="[HOST:]PORT", help="be a KISS TNC for programs that connect by TCP"
    )
    server.add_argument(
        "--udp", metavar="[HOST:]PORT", help="send the UDP datagrams that come to this port"
    )
    group.add_argument(
        "--udp-to",
        metavar="[HOST:]PORT",
        help="where the peer's datagrams go (default: to the source of the latest one)",
    )


def _add_time_flags(group: Any) -> None:
    for flag, default, words in (
        ("--call-sign-interval", 600, "the time from one call sign to the next (default: 600)"),
        ("--max-burst", None, "the longest transmission (default: the profile's own)"),
        (
            "--give-up",
            None,
            "report the pending packets as undelivered after this long with no progress "
            f"(default: {DEFAULT_GIVE_UP_SECONDS}, or 4 million symbols if those take longer; "
            "for sound, about 6 minutes)",
        ),
        (
            "--turnaround",
            DefaultNumber(0),
            "wait this long after the peer's burst to transmit "
            f"(default: 0, or with a sound card {SOUND_TURNAROUND_SECONDS})",
        ),
    ):
        group.add_argument(flag, type=float, default=default, metavar="SECONDS", help=words)


def _parse_address(text: str) -> int:
    """Read a whole number that is written in decimal, or in hexadecimal after 0x."""
    try:
        return int(text, 16 if text.lower().startswith("0x") else 10)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None
