"""`gr-pcm station`: one end of a two-way link that finds its own rate."""

import argparse
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

from .._support.streams import is_standard_stream, polled_input
from .interrupts import INTERRUPTED
from .preflight import require_gnuradio
from .station_flags import add_station_flags
from .streams import writes_to_stdout

if TYPE_CHECKING:
    from ..transports.interface import Transport
    from .station_setup import StationSetup

_STDIN, _STDOUT, _STDERR = 0, 1, 2
# A stream that is quiet asks for its peer this many times in the time that it takes to give up.
_PROBES_PER_GIVE_UP = 4


def add_to(commands: Any) -> None:
    """Declare the subcommand and its flags."""
    parser = commands.add_parser(
        "station",
        help="run one end of a two-way link that finds its own rate",
        description="Carry standard input and output, UDP or KISS to another station and back. "
        "Everything is acknowledged, and the rate follows the channel.",
        epilog="Exit status: 0 nothing was lost, 1 something was, 2 bad usage or input.",
    )
    add_station_flags(parser)
    parser.set_defaults(
        run=run, after_interrupt="The station has stopped", extra_interrupt_seconds=4
    )


def run(options: argparse.Namespace) -> int:
    """Run the station until both streams have ended, or until Ctrl-C."""
    require_gnuradio("station")
    from ..flowgraphs.carrying import carry
    from .station_setup import set_up_station
    from .station_status import StatusLine

    is_stream = _carries_stream(options)
    setup = set_up_station(options)
    link = setup.link
    why_ended = None
    was_interrupted = False
    with ExitStack() as opened:
        may_redraw = not (is_stream and os.isatty(_STDOUT))
        status = opened.enter_context(closing(StatusLine(may_redraw=may_redraw)))
        transport = _open_transport(options, setup, status.say, opened)
        try:
            with link.running():
                status.say(
                    f"Station {options.address} carries {transport.description}, "
                    f"to and from station {options.peer}"
                )
                why_ended = carry(
                    link,
                    transport,
                    linger=setup.linger,
                    on_tick=lambda: status.show(link.stats.summary()),
                )
        except KeyboardInterrupt:
            was_interrupted = True
        finally:
            transport.exchange(link, *link.poll())
            transport.close(link)

    for line in filter(None, [link.stats.summary(), why_ended, *transport.outcome()]):
        print(line, file=sys.stderr)
    if transport.error is not None:
        raise transport.error
    if transport.has_failed:
        return INTERRUPTED if was_interrupted and is_stream else 1
    return 0


def _carries_stream(options: argparse.Namespace) -> bool:
    """Whether standard input and output are what is carried. Refuse flags that conflict."""
    if options.udp_to is not None and options.udp is None:
        raise ValueError("--udp-to needs --udp")
    if options.udp is not None or options.kiss is not None:
        return False
    if writes_to_stdout(options) or is_standard_stream(options.source):
        raise ValueError(
            "standard input and output cannot carry both samples and data: "
            "give --udp or --kiss, or use named pipes for the samples"
        )
    if options.key is not None and is_standard_stream(options.key):
        raise ValueError("standard input cannot carry both --key and data: name a file")
    return True


def _open_transport(
    options: argparse.Namespace,
    setup: "StationSetup",
    say: Callable[[str], None],
    opened: ExitStack,
) -> "Transport":
    from ..transports.addresses import SocketAddress
    from ..transports.background_writer import BackgroundWriter
    from ..transports.byte_stream import StreamTransport
    from ..transports.kiss_server import KissTransport
    from ..transports.udp import UdpTransport

    if options.kiss is not None:
        return KissTransport(SocketAddress.parse("--kiss", options.kiss), say)
    if options.udp is not None:
        has_destination = options.udp_to is not None
        destination = SocketAddress.parse("--udp-to", options.udp_to) if has_destination else None
        return UdpTransport(SocketAddress.parse("--udp", options.udp), destination, say)

    # Whoever runs `gr-pcm station > file` in a terminal wants to receive, and need not type Ctrl-D.
    only_receives = os.isatty(_STDIN) and not os.isatty(_STDOUT)
    return StreamTransport(
        opened.enter_context(polled_input("-", wait=0)),
        BackgroundWriter(_take_stdout()),
        say,
        probe_seconds=setup.give_up / _PROBES_PER_GIVE_UP,
        ends_with_peer=only_receives,
    )


def _take_stdout() -> int:
    """Return the only descriptor of standard output, and send all else there to standard error.

    So GNU Radio's log cannot get into the data, and closing the descriptor ends a pipe.
    """
    if sys.stdout is None:
        raise OSError("standard output is closed")
    descriptor = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    return descriptor
