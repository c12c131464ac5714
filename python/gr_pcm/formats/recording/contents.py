"""What the reader of each kind of recording gives."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from .sample_formats import SampleFormat

_MAX_NOTES = 20


@dataclass
class Track:
    """One run of samples, still as bytes. An archive has one for each recording and channel.

    Attributes:
        blocks: The bytes, in blocks that may end inside a sample.
        sample_format: The format that the header or the name states, or None.
        channels: How many channels take turns in the bytes, one sample each.
        channel: The one to read, counting from 0.
    """

    blocks: Iterable[bytes]
    sample_format: SampleFormat | None
    channels: int = 1
    channel: int = 0


@dataclass
class Contents:
    """A recording whose header has been read.

    Attributes:
        stated_by: What states the format, in words such as "its WAV header".
        tracks: The samples. Each track must be used up before the next is taken.
        rate: The samples a second, if that is stated.
        frequency: The centre frequency in Hz, if that is stated.
        files: Any files that the metadata leads to.
    """

    stated_by: str
    tracks: Iterable[Track]
    rate: float | None = None
    frequency: float | None = None
    files: list[Path] = field(default_factory=list)


class Notes(list[str]):
    """Sentences for the user, about what is odd in a recording that can still be read."""

    def add(self, note: str) -> None:
        """Keep a note, unless it is there already or there are very many."""
        if note not in self and len(self) < _MAX_NOTES:
            self.append(note)
