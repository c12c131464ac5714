"""`gr-pcm send`: a file as bursts."""

import argparse
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from .options import stored_code
from .preflight import check_outputs, require_gnuradio
from .radio_options import ENDPOINT_HELP, add_radio_flags, make_endpoint

_MAX_REPEAT = 10**9
_PEAK = 0.7
# This leaves room for added noise, which a recording of integers would otherwise clip.
_PEAK_WITH_NOISE = 0.15


def add_to(commands: Any) -> None:
    """Declare the subcommand and its flags."""
    parser = commands.add_parser(
        "send",
        help="send a file as bursts, to a radio, a socket or a recording",
        description="Send a file through the burst modem. A socket waits for its receiver.",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="the file to send")
    parser.add_argument(
        "--to", required=True, metavar="SINK", help=f"where the samples go: {ENDPOINT_HELP}"
    )
    parser.add_argument(
        "--repeat",
        type=int,
        default=1,
        metavar="N",
        help="send the file N times in all, so that the receiver can fill its gaps (default: 1)",
    )
    add_radio_flags(parser)
    parser.add_argument(
        "--esn0", type=float, metavar="DB", help="add noise for this Es/N0 in dB, to try a link"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="S", help="the seed of the added noise (default: 0)"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Send the file. The exit status is 1 if a receiver left before it had all gone once."""
    require_gnuradio("send")
    from tqdm import tqdm

    from .._support import arguments
    from ..flowgraphs.send import send_file
    from ..formats.text_file import prefixed_errors
    from ..modem import Transmitter
    from ..packet.file_packets import OutgoingFile

    sink = make_endpoint(options.to, options)
    times = arguments.integer("--repeat", options.repeat, 1, _MAX_REPEAT)
    check_outputs(sink.files, [options.file, options.code])
    peak = _PEAK if options.esn0 is None else _PEAK_WITH_NOISE
    transmitter = Transmitter(stored_code(options.code), options.sps, peak=peak)

    with _open_seekable(options.file) as content:
        with prefixed_errors(options.file):
            file = OutgoingFile(content)
        total_packets = times * len(file)
        with tqdm(total=total_packets, unit=" packets", leave=False, disable=None) as bar:
            sent_packets = send_file(
                file,
                sink,
                transmitter,
                times=times,
                esn0_db=options.esn0,
                seed=options.seed,
                on_progress=lambda packets: bar.update(packets - bar.n),
            )

    if sent_packets < total_packets:
        print(f"The receiver left after about {sent_packets:,} packets. The file has {len(file):,}")
        return 1 if sent_packets < len(file) else 0
    repeats = f", {times} times" if times > 1 else ""
    print(f"Sent {file.size:,} bytes in {len(file):,} packets{repeats}")
    return 0


@contextmanager
def _open_seekable(path: Path) -> Iterator[BinaryIO]:
    """Open a file, or a copy of a pipe. It is read twice, since every packet holds its digest."""
    with path.open("rb") as file:
        if file.seekable():
            yield file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            yield copy
