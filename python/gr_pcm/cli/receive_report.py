"""What `gr-pcm receive` tells the user."""

from pathlib import Path
from typing import TYPE_CHECKING

from .._support.plurals import counted
from .._support.streams import is_standard_stream, is_stream

if TYPE_CHECKING:
    from ..flowgraphs.sound_level import SoundLevel
    from ..flowgraphs.tuning import Tuning
    from ..formats.recording import Recording
    from ..modem import ReceiverStats
    from ..packet.inbox import Inbox
    from ..packet.incoming_file import IncomingFile

_MAX_LISTED_GAPS = 20


class RecordingReport:
    """Says how a recording is read and what is odd in it, as that becomes known.

    Attributes:
        recording: The recording, or None while there is none.
    """

    def __init__(self) -> None:
        self.recording: Recording | None = None
        self._lines_given = 0

    def new_lines(self) -> list[str]:
        """The lines that have not been given before."""
        if self.recording is None or self.recording.format is None:
            return []
        lines = [self.recording.summary(), *self.recording.notes][self._lines_given :]
        self._lines_given += len(lines)
        return lines


def print_stats(
    stats: "ReceiverStats",
    recording: "Recording | None",
    tuning: "Tuning",
    level: "SoundLevel | None",
    profile: str,
) -> None:
    """Print the counts of bursts, and advice if they point to a wrong setting."""
    from ..modem.profiles import profile_named

    print(stats.summary())
    if level is not None and (recording is None or recording.sample_count):
        print(level.summary())
    for problem in "code", "format":
        if problem in stats.reasons:
            bursts = counted(stats.failures[problem], "burst")
            print(f"{bursts} could not be read: {stats.reasons[problem]}")

    if stats.packets > 0:
        return
    if recording is not None and recording.sample_count == 0:
        print(f"No samples came from {recording.name}")
        return
    # A header is sturdy enough to come through some wrong formats, so this comes first.
    if recording is not None and recording.apparent_format not in (None, recording.format):
        print(
            f"The samples were read as {recording.format}, but they look like "
            f"{recording.apparent_format}: try --format {recording.apparent_format}"
        )
        return
    has_read_a_header = any(problem != "header" for problem in stats.failures)
    if has_read_a_header:
        return
    if level is not None:
        print(
            "No burst could be read. Check --profile, the tuning and the sideband, "
            "and that nothing removes noise or echoes from the sound"
        )
        return
    if profile_named(profile).is_ofdm:
        print(
            "No burst could be read. Check the frequency, the gain, --offset and --profile, "
            "and that both ends have the same --rate"
        )
        return
    rate_flag = "--sps" if tuning.symbol_rate is None else "--symbol-rate"
    print(
        "No burst could be read. Check the frequency, the gain, --offset, --profile, --rate and "
        + rate_flag
    )
    if recording is not None and recording.rate and tuning.symbol_rate is None:
        samples_per_symbol = tuning.samples_per_symbol
        print(
            f"At this recording's rate, --sps {samples_per_symbol:g} fits a transmitter of "
            f"{recording.rate / samples_per_symbol:,.10g} symbols a second"
        )


def print_outcome(inbox: "Inbox", output: Path) -> None:
    """Say whether the file arrived, and if not, what there is of it."""
    file = inbox.file
    if file is None:
        if inbox.packets:
            print(f"{counted(inbox.packets, 'packet')} belonged to no file")
        print("No part of a file arrived")
        return
    if inbox.foreign_packets:
        print(f"{counted(inbox.foreign_packets, 'packet')} did not belong to this file")
    if file.resumed_bytes:
        print(f"{counted(file.resumed_bytes, 'byte')} came from an earlier run")
    if file.rebuilt_bytes:
        print(f"Repair packets gave {counted(file.rebuilt_bytes, 'byte')}")
    print_kept_files(inbox)
    if file.saved_repairs and not file.is_complete:
        _print_repair_advice(file)

    if file.is_intact:
        place = "on standard output" if is_standard_stream(output) else f"in {output}"
        amount = "1 byte" if file.size == 1 else f"All {file.size:,} bytes"
        print(f"{amount} arrived intact {place}")
    elif file.partial is None:
        print(f"{_progress(file.received_bytes, file)} arrived, and none were kept or written")
        if file.received_bytes == file.size:
            print("They did not match the file's digest")
        elif is_stream(output):
            print("To carry on from an incomplete file, give -o the name of a file")


def print_kept_files(inbox: "Inbox") -> None:
    """Say which partial files have been left, and what they lack."""
    other = inbox.runner_up
    if other is not None and other.partial is not None:
        print(f"{_progress(other.saved_bytes, other)} of another file are in {other.partial.path}")

    file = inbox.file
    if file is None or file.partial is None:
        return
    path = file.partial.path
    if file.is_intact:
        print(f"The whole file is in {path}")
    elif file.is_complete:
        print(f"Every byte arrived, but they do not match the file's digest. They are in {path}")
    else:
        print(f"{_progress(file.saved_bytes, file)} are in {path}, which lacks")
        gaps = file.partial.ranges.gaps(file.size)
        for first, last in gaps[:_MAX_LISTED_GAPS]:
            print(f"  bytes {first} to {last}")
        if len(gaps) > _MAX_LISTED_GAPS:
            print(f"  and {counted(len(gaps) - _MAX_LISTED_GAPS, 'more gap')}")
        print("Receive to the same -o again to fill the gaps")


def _print_repair_advice(file: "IncomingFile") -> None:
    """Say why the repair packets that have come have not completed the file."""
    from ..packet import erasure_code

    repairs = counted(file.saved_repairs, "repair packet")
    if not erasure_code.is_installed():
        print(f"{repairs} arrived, and repair {erasure_code.INSTALL_ADVICE}")
        return
    needed = counted(max(file.shortfall, 1), "more packet")
    print(f"{repairs} arrived, and the file needs at least {needed} of either kind")


def _progress(count: int, file: "IncomingFile") -> str:
    return f"{count:,} of {counted(file.size, 'byte')}"
