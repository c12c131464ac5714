"""Reading a recording of any kind as samples."""

import math
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from ..._support.streams import input_size, is_standard_stream, read_ahead
from ..text_file import prefixed_errors
from . import names
from .byte_stream import ByteStream
from .containers import open_contents
from .contents import Contents, Notes, Track
from .sample_formats import CF32, SampleFormat, Samples, guess_format

_NO_SAMPLES: Samples = np.zeros(0, np.complex64)
_GUESS_BYTES = 1 << 13
# A rate in a name or a WAV header is rounded to a whole number.
_RATE_TOLERANCE = 1.0


class Recording:
    """An open recording, as an iterator over chunks of its samples. A chunk may be empty.

    Nothing waits for a pipe, so its header is known only once its first samples have come.

    Attributes:
        name: What to call it in a message.
        is_pipe: Whether it is a pipe or a device, which may never end.
        format: The name of the format that the samples are read in, or None if not yet known.
        reason: Why they are read so, in words such as "as its name says".
        apparent_format: The name of the format that the bytes look like, or None.
        rate: The samples a second, or None if nothing states that.
        frequency: The centre frequency in Hz, or None if nothing states it.
        files: The files that it is read from.
        sample_count: How many samples it has given so far.
        notes: Sentences about what is odd in it. More may be added as it is read.
    """

    def __init__(self, path: Path, chosen_format: SampleFormat | None, rate: float | None) -> None:
        self.name = "standard input" if is_standard_stream(path) else str(path)
        self.is_pipe = input_size(path) is None and not path.is_dir()
        self.format: str | None = None
        self.reason = ""
        self.apparent_format: str | None = None
        self.rate = rate
        self.frequency: float | None = None
        self.files = names.files_of(path)
        self.sample_count = 0
        self.notes = Notes()
        self._path = path
        self._chosen_format = chosen_format
        self._chunks: Iterator[Samples] = iter(())

    def __iter__(self) -> "Recording":
        return self

    def __next__(self) -> Samples:
        chunk = next(self._chunks)
        self.sample_count += len(chunk)
        return chunk

    @contextmanager
    def opened(self) -> Iterator["Recording"]:
        """Read the header, and then the samples in the background until the `with` block ends."""
        chunks = self._read()
        if not self.is_pipe:
            next(chunks, None)
        with read_ahead(chunks, idle=_NO_SAMPLES) as self._chunks:
            yield self

    def summary(self) -> str:
        """Say in one line how the recording is read."""
        parts = [f"Reading {self.name} as {self.format}, {self.reason}"]
        if self.rate:
            parts.append(f"at {self.rate:,.10g} samples a second")
        if self.frequency:
            parts.append(f"around {self.frequency / 1e6:.10g} MHz")
        return ", ".join(parts)

    def _read(self) -> Generator[Samples, None, None]:
        """The samples. Each track begins with an empty chunk, once its format is known."""
        with prefixed_errors(self.name), ExitStack() as open_files:
            contents = open_contents(self._path, self._chosen_format, self.notes, open_files)
            self._take_header(contents)
            for track in contents.tracks:
                stream = ByteStream(track.blocks)
                sample_format = self._choose_format(track, stream, contents.stated_by)
                yield _NO_SAMPLES
                yield from self._decode(track, stream, sample_format)

    def _take_header(self, contents: Contents) -> None:
        """Take the rate and the frequency from the header, or else from the name."""
        self.files += contents.files
        self.frequency = contents.frequency or names.frequency_in_name(self._path)
        stated_rate = contents.rate or names.rate_in_name(self._path)
        if stated_rate is None or not 0 < stated_rate < math.inf:
            return
        if self.rate is None:
            self.rate = stated_rate
        elif abs(self.rate - stated_rate) >= _RATE_TOLERANCE:
            stated_by = contents.stated_by if contents.rate else "its name"
            self.notes.add(
                f"--rate {self.rate:.10g} is taken, though {stated_by} says {stated_rate:.10g}"
            )

    def _choose_format(self, track: Track, stream: ByteStream, stated_by: str) -> SampleFormat:
        """Go by the user's choice, or else the header or the name, or else the bytes' look."""
        if self._chosen_format is not None:
            sample_format = self._chosen_format
            reason = "as --format says"
            if track.sample_format not in (None, sample_format):
                self.notes.add(
                    f"--format {sample_format} is taken, though {stated_by} says "
                    f"{track.sample_format}"
                )
        elif track.sample_format is not None:
            sample_format = track.sample_format
            reason = f"as {stated_by} says"
        elif apparent_format := guess_format(stream.peek(_GUESS_BYTES)):
            sample_format = apparent_format
            reason = "which it looks like (--format chooses another)"
        else:
            sample_format = CF32
            reason = "the default (--format chooses another)"

        if self.format is None:
            self.reason = reason
            self.format = str(sample_format)
        elif self.format != str(sample_format):
            self.notes.add(f"A later recording is read as {sample_format}, {reason}")
        return sample_format

    def _decode(
        self, track: Track, stream: ByteStream, sample_format: SampleFormat
    ) -> Iterator[Samples]:
        """The samples of a track's channel. A part of a sample at the end is ignored."""
        frame_bytes = track.channels * sample_format.sample_bytes
        can_be_guessed = sample_format.bits != 24 and not sample_format.is_big_endian
        pending = b""
        for block in stream.blocks():
            pending += block
            end = len(pending) - len(pending) % frame_bytes
            if self.apparent_format is None and can_be_guessed and end >= _GUESS_BYTES:
                # The signal may begin anywhere in the block. Leading zeros tell nothing.
                silent_bytes = len(pending) - len(pending.lstrip(b"\0"))
                start = silent_bytes - silent_bytes % 8
                guess = guess_format(pending[start : start + _GUESS_BYTES])
                self.apparent_format = str(guess) if guess else None
            samples = sample_format.decode(pending[:end])
            yield np.ascontiguousarray(samples[track.channel :: track.channels])
            pending = pending[end:]


@contextmanager
def reading(
    path: Path, *, format: str | None = None, rate: float | None = None
) -> Iterator[Recording]:
    """Open a recording as an iterator over chunks of its samples.

    Args:
        path: A file, a pipe, or "-" for standard input.
        format: One of FORMATS. It overrules the header and the name, with a note.
        rate: The samples a second. It too overrules them, with a note.
    """
    chosen_format = None if format is None else SampleFormat.named(format)
    if ":" in str(path).removeprefix(path.drive) and not path.exists():
        raise ValueError(
            f"{path}: No such file. A radio or a socket begins with soapy:, uhd: or zmq:"
        )
    with Recording(path, chosen_format, rate).opened() as recording:
        yield recording
