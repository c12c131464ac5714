"""`gr-pcm receive`: bursts to a file."""

import argparse
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .options import add_list_size_flag, stored_code
from .preflight import check_outputs, require_gnuradio
from .radio_options import ENDPOINT_HELP, add_radio_flags, make_endpoint

if TYPE_CHECKING:
    from ..flowgraphs.endpoints import Endpoint
    from ..modem import ReceiverStats
    from ..packet.file_packets import IncomingFile

_MAX_LISTED_GAPS = 20
_MIN_TIMEOUT_SECONDS = 0.01
_BAR_FORMAT = "{n_fmt} of {total_fmt} bytes |{bar}| {desc}"


def add_to(commands: Any) -> None:
    """Declare the subcommand and its flags."""
    parser = commands.add_parser(
        "receive",
        help="receive a file from a radio, a socket or a recording",
        description="Receive what `gr-pcm send` sent. It ends as soon as the file is complete.",
        epilog="Exit status: 0 the file arrived intact, 1 it did not, 2 bad usage or input.",
    )
    parser.add_argument(
        "--from",
        dest="source",
        required=True,
        metavar="SOURCE",
        help=f"where the samples come from: {ENDPOINT_HELP}",
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="where to put the file"
    )
    add_radio_flags(parser)
    add_list_size_flag(parser)
    parser.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="give up after this long with no burst (default: 10, once one has been heard)",
    )
    parser.set_defaults(run=run, works_after_interrupt=True)


def run(options: argparse.Namespace) -> int:
    """Receive a file. Whatever has arrived is kept, even after Ctrl-C or an error."""
    require_gnuradio("receive")
    from .._support.whole_file import Draft
    from ..modem import ReceiverStats
    from ..packet.file_packets import IncomingFile

    source = make_endpoint(options.source, options)
    check_outputs([options.output], [*source.files, options.code])
    stats = ReceiverStats()
    with Draft(options.output) as draft:
        file = IncomingFile(draft.file)
        try:
            with suppress(KeyboardInterrupt):
                _listen(source, file, stats, options)
        finally:
            is_intact = file.finish()
            kept_path = options.output if is_intact else _partial_path(options.output)
            if is_intact or file.received_bytes:
                draft.keep_as(kept_path)

    _print_stats(stats)
    if file.foreign_packets:
        print(f"{file.foreign_packets:,} packets were no part of this file")
    if not is_intact:
        _print_loss(file, kept_path)
        return 1
    print(f"All {file.size:,} bytes arrived intact in {options.output}")
    return 0


def _listen(
    source: "Endpoint", file: "IncomingFile", stats: "ReceiverStats", options: argparse.Namespace
) -> None:
    """Run the receiver, with a progress bar."""
    from tqdm import tqdm

    from .._support import arguments
    from ..flowgraphs.receive import receive_file

    timeout = None
    if options.timeout is not None:
        timeout = arguments.real("--timeout", options.timeout, _MIN_TIMEOUT_SECONDS)

    with tqdm(unit_scale=True, bar_format=_BAR_FORMAT, leave=False, disable=None) as bar:

        def show_progress() -> None:
            bar.total = file.size
            bar.n = file.received_bytes
            bar.set_description_str(stats.summary())

        receive_file(
            source,
            file,
            stats,
            code=stored_code(options.code),
            samples_per_symbol=options.sps,
            list_size=options.list_size,
            timeout=timeout,
            on_progress=show_progress,
        )


def _partial_path(output: Path) -> Path:
    """An unused name for an incomplete file. An earlier try may have left other parts of it."""
    # The parts meant for a device or a pipe go to the current folder.
    is_special = output.exists() and not output.is_file()
    stem = output.name if is_special else str(output)
    path = Path(f"{stem}.partial")
    number = 1
    while path.exists() or path.is_symlink():
        number += 1
        path = Path(f"{stem}.partial-{number}")
    return path


def _print_stats(stats: "ReceiverStats") -> None:
    """Print the counts of bursts, and advice if they point to a wrong setting."""
    print(stats.summary())
    for problem in "code", "format":
        if problem in stats.reasons:
            print(f"{stats.failures[problem]:,} bursts are unreadable: {stats.reasons[problem]}")

    has_read_a_header = stats.packets > 0 or any(problem != "header" for problem in stats.failures)
    if not has_read_a_header:
        advice = "No burst could be read. Check the frequency, the gain, --rate and --sps"
        if stats.failures:
            advice += ", and whether I and Q are swapped"
        print(advice)


def _print_loss(file: "IncomingFile", kept_path: Path) -> None:
    """Say what is wrong with a file that did not arrive intact."""
    if not file.received_bytes:
        print("No part of a file arrived")
        return
    if file.is_complete:
        print(
            f"Every byte arrived, but they do not match the file's digest. They are in {kept_path}"
        )
        return
    print(f"{file.received_bytes:,} of {file.size:,} bytes are in {kept_path}, which has zeros for")
    gaps = file.gaps()
    for first, last in gaps[:_MAX_LISTED_GAPS]:
        print(f"  bytes {first} to {last}")
    if len(gaps) > _MAX_LISTED_GAPS:
        print(f"  and {len(gaps) - _MAX_LISTED_GAPS:,} more gaps")
