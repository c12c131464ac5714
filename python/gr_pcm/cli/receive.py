"""`gr-pcm receive`: bursts to a file."""

import argparse
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from .flag_values import parse_path
from .options import add_list_size_flag
from .preflight import check_outputs, require_gnuradio
from .radio_options import ENDPOINT_HELP, add_radio_flags, chosen_code, make_endpoint, make_tuning
from .receive_report import RecordingReport, print_kept_files, print_outcome, print_stats
from .sound_flags import refuse_unused_flags

if TYPE_CHECKING:
    from ..flowgraphs.endpoints import Endpoint
    from ..flowgraphs.sound_level import SoundLevel
    from ..formats.recording import Recording
    from ..modem import ReceiverStats
    from ..packet.inbox import Inbox

_MIN_TIMEOUT_SECONDS = 0.01
_BAR_FORMAT = "{n_fmt} of {total_fmt} bytes |{bar}| {desc}"


def add_to(commands: Any) -> None:
    """Declare the subcommand and its flags."""
    parser = commands.add_parser(
        "receive",
        help="receive a file from a radio, a sound card, a socket or a recording",
        description="Receive what `gr-pcm send` sent. It ends as soon as the file is complete. "
        "What arrives of an incomplete file is kept, and the same command carries on from it.",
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
        "-o",
        "--output",
        type=parse_path,
        required=True,
        metavar="FILE",
        help="where to put the file, or - for standard output",
    )
    add_radio_flags(parser)
    parser.add_argument(
        "--channel",
        type=int,
        metavar="N",
        help="the channel to read of a recording of sound, where 1 is the left "
        "(default: the best mix of all)",
    )
    add_list_size_flag(parser)
    parser.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="give up after this long with no burst (default: 10, or a radio's time for three "
        "bursts if that is longer, once one has been heard; 60 for a sound card; "
        "a pipe is read to its end)",
    )
    parser.set_defaults(run=run, works_after_interrupt=True)


def run(options: argparse.Namespace) -> int:
    """Receive a file. Whatever has arrived is kept, even after Ctrl-C or an error."""
    require_gnuradio("receive")
    from ..flowgraphs.sound_level import SoundLevel
    from ..modem import ReceiverStats
    from ..packet.inbox import Inbox

    refuse_unused_flags(options)
    source = make_endpoint(options.source, options)
    check_outputs([options.output], [*source.files, options.code])
    stats = ReceiverStats()
    level = SoundLevel() if source.is_sound else None
    report = RecordingReport()
    inbox = Inbox(options.output)
    try:
        with inbox, suppress(KeyboardInterrupt):
            _listen(source, inbox, stats, level, report, options)
    except (ValueError, OSError, MemoryError):
        # The error's own message follows, and the user must also hear what has been kept.
        if inbox.file is not None:
            print_kept_files(inbox)
        raise

    print_stats(stats, report.recording, make_tuning(options), level, options.profile)
    print_outcome(inbox, options.output)
    return 0 if inbox.file is not None and inbox.file.is_intact else 1


def _listen(
    source: "Endpoint",
    inbox: "Inbox",
    stats: "ReceiverStats",
    level: "SoundLevel | None",
    report: RecordingReport,
    options: argparse.Namespace,
) -> None:
    """Run the receiver, with a progress bar."""
    from tqdm import tqdm

    from .._support import arguments
    from ..flowgraphs.receive import receive_file

    timeout = None
    if options.timeout is not None:
        timeout = arguments.real("--timeout", options.timeout, _MIN_TIMEOUT_SECONDS)

    def on_recording(recording: "Recording") -> None:
        # Only its metadata tells of all the files that a recording has.
        check_outputs([options.output], recording.files)
        report.recording = recording

    with tqdm(unit_scale=True, bar_format=_BAR_FORMAT, leave=False, disable=None) as bar:

        def show_progress() -> None:
            for line in report.new_lines():
                bar.write(line)
            if file := inbox.file:
                bar.total = file.size
                bar.n = file.gathered_bytes
            reading = "" if level is None else f", {level.reading()}"
            bar.set_description_str(stats.summary() + reading)

        receive_file(
            source,
            inbox,
            stats,
            level=level,
            code=chosen_code(options),
            tuning=make_tuning(options),
            profile=options.profile,
            list_size=options.list_size,
            timeout=timeout,
            on_recording=on_recording,
            on_progress=show_progress,
        )
