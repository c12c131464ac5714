"""`gr-pcm send`: a file as bursts."""

import argparse
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from .options import check_outputs, require_gnuradio, stored_code
from .radio_options import ENDPOINTS, add_radio_flags, endpoint


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "send",
        help="send a file as bursts, to a radio, a socket or a recording",
        description="Send a file through the burst modem. A socket waits for its receiver.",
    )
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the file to send")
    add("--to", required=True, metavar="SINK", help=ENDPOINTS)
    add("--repeat", type=int, default=1, metavar="N", help="send it N times in all (default: 1)")
    add_radio_flags(add)
    add("--esn0", type=float, metavar="DB", help="add noise for this Es/N0, to try a link")
    add("--seed", type=int, default=0, metavar="S", help="seed of that noise (default: 0)")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Send, with a progress bar."""
    require_gnuradio("send")
    from tqdm import tqdm

    from .._support import arguments
    from ..flowgraphs.send import send_file
    from ..formats.text_file import prefixed_errors
    from ..modem import Transmitter
    from ..packet.file_packets import OutgoingFile

    sink, times = (
        endpoint(options.to, options),
        arguments.integer("--repeat", options.repeat, 1, 10**9),
    )
    check_outputs(sink.files, [options.file, options.code])
    # Noise must not be clipped when a recording holds integers.
    peak = 0.7 if options.esn0 is None else 0.15
    transmitter = Transmitter(stored_code(options.code), options.sps, peak=peak)
    with _rereadable(options.file) as opened:
        with prefixed_errors(options.file):
            file = OutgoingFile(opened)
        with tqdm(total=times * len(file), unit=" packets", leave=False, disable=None) as bar:
            sent = send_file(
                *(file, sink, transmitter),
                times=times,
                esn0_db=options.esn0,
                seed=options.seed,
                on_progress=lambda packets: bar.update(packets - bar.n),
            )
    if sent < times * len(file):
        print(f"The receiver left after about {sent:,} packets. The file has {len(file):,}")
        return int(sent < len(file))
    print(f"Sent {file.size:,} bytes in {len(file):,} packets{f', {times} times' * (times > 1)}")
    return 0


@contextmanager
def _rereadable(path: Path) -> Iterator[BinaryIO]:
    """Every packet holds the file's digest, so a pipe is copied first."""
    with path.open("rb") as file:
        if file.seekable():
            yield file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            yield copy
