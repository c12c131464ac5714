"""`gr-pcm receive`: bursts to a file."""

import argparse
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .options import check_outputs, require_gnuradio, stored_code
from .radio_options import ENDPOINTS, add_radio_flags, endpoint

if TYPE_CHECKING:
    from ..modem import ReceiverStats
    from ..packet.file_packets import IncomingFile

_LISTED_GAPS = 20


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "receive",
        help="receive a file from a radio, a socket or a recording",
        description="Receive what `gr-pcm send` sent. It ends as soon as the file is complete.",
        epilog="Exit status: 0 the file arrived intact, 1 it did not, 2 bad usage or input.",
    )
    add = parser.add_argument
    add("--from", dest="source", required=True, metavar="SOURCE", help=ENDPOINTS)
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="where to put the file")
    add_radio_flags(add)
    add("--list-size", type=int, default=32, metavar="L", help="1 is SC (default: 32)")
    words = "give up after this long with no burst (default: 10, once one has been heard)"
    add("--timeout", type=float, metavar="SECONDS", help=words)
    parser.set_defaults(run=run, works_after_interrupt=True)


def run(options: argparse.Namespace) -> int:
    """Receive, and keep whatever arrived."""
    require_gnuradio("receive")
    from .._support.whole_file import Draft
    from ..modem import ReceiverStats
    from ..packet.file_packets import IncomingFile

    source, output = endpoint(options.source, options), options.output
    check_outputs([output], [*source.files, options.code])
    with Draft(output) as draft:
        file, reception = IncomingFile(draft.file), ReceiverStats()
        try:
            with suppress(KeyboardInterrupt):
                _listen(source, file, reception, options)
        finally:
            is_intact = file.finish()
            kept = output if is_intact else _unused_name(output)
            if is_intact or file.received_bytes:
                draft.keep_as(kept)

    print(reception.summary())
    for problem in reception.reasons.keys() & {"code", "format"}:
        print(
            f"{reception.failures[problem]:,} bursts are unreadable: {reception.reasons[problem]}"
        )
    if not reception.packets and reception.failures.keys() <= {"header"}:
        print("No burst could be read. Check the frequency, the gain, --rate and --sps", end="")
        print(", and whether I and Q are swapped" * bool(reception.failures))
    if file.foreign_packets:
        print(f"{file.foreign_packets:,} packets were no part of this file")
    if is_intact:
        print(f"All {file.size:,} bytes arrived intact in {output}")
    else:
        _print_loss(file, kept)
    return int(not is_intact)


def _listen(
    source: Any, file: "IncomingFile", reception: "ReceiverStats", options: argparse.Namespace
) -> None:
    from tqdm import tqdm

    from .._support import arguments
    from ..flowgraphs.receive import receive_file

    timeout = (
        None if options.timeout is None else arguments.real("--timeout", options.timeout, 0.01)
    )
    shape = "{n_fmt} of {total_fmt} bytes |{bar}| {desc}"
    with tqdm(unit_scale=True, bar_format=shape, leave=False, disable=None) as bar:

        def show() -> None:
            bar.total, bar.n = file.size, file.received_bytes
            bar.set_description_str(reception.summary())

        receive_file(
            *(source, file, reception),
            code=stored_code(options.code),
            samples_per_symbol=options.sps,
            list_size=options.list_size,
            timeout=timeout,
            on_progress=show,
        )


def _unused_name(output: Path) -> Path:
    """An earlier try may have left other parts of the file."""
    stem = output if output.is_file() or not output.exists() else Path(output.name)
    names = (Path(f"{stem}.partial{f'-{number}' * (number > 1)}") for number in count(1))
    return next(name for name in names if not name.exists() and not name.is_symlink())


def _print_loss(file: "IncomingFile", kept: Path) -> None:
    if not file.received_bytes:
        print("No part of a file arrived")
        return
    if file.is_complete:
        print(f"Every byte arrived, but they do not match the file's digest. They are in {kept}")
        return
    gaps = file.gaps()
    print(f"{file.received_bytes:,} of {file.size:,} bytes are in {kept}, which has zeros for")
    for first, last in gaps[:_LISTED_GAPS]:
        print(f"  bytes {first} to {last}")
    if gaps[_LISTED_GAPS:]:
        print(f"  and {len(gaps) - _LISTED_GAPS:,} more gaps")
