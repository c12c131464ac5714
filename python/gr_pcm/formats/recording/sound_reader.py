"""Reading sound: a WAV file of any usual kind, or raw samples of one channel."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.plurals import counted
from ..._support.streams import open_input
from ..text_file import prefixed_errors
from . import names, wav
from .byte_stream import ByteStream, FileStream
from .contents import Contents, Track
from .downmix import Downmix
from .reader import Recording
from .sample_formats import S16, SampleFormat

_NO_SOUND = np.zeros(0, np.float32)
_HEAD_BYTES = 12
# How the files begin that other kinds of sound are saved in. MP4 has its mark at byte 4.
_OTHER_KINDS = (b"ID3", b"fLaC", b"OggS", b"FORM", b"caff", b".snd", b"#!AMR", b"\x1aE\xdf\xa3")
_OTHER_SUFFIXES = (".mp3", ".aac", ".wma")


class SoundRecording(Recording):
    """A `Recording` whose samples are real, with all its channels made into one.

    Attributes:
        header_rate: The samples a second that its header states, or None.
    """

    header_rate: float | None = None

    def __init__(
        self,
        path: Path,
        chosen_format: SampleFormat | None,
        rate: float | None,
        channel: int | None,
    ) -> None:
        super().__init__(path, chosen_format, rate)
        self._channel = channel

    def _read(self) -> Generator[NDArray[Any], None, None]:
        with prefixed_errors(self.name), open_input(self._path) as file:
            if file.isatty():
                raise ValueError("it is a terminal: pipe the sound in")
            contents = self._open_contents(FileStream(file))
            self.header_rate = contents.rate
            self._take_header(contents)
            (track,) = contents.tracks
            assert track.sample_format is not None
            if (self._channel or 1) > track.channels:
                channels = counted(track.channels, "channel")
                raise ValueError(f"it has {channels}, so there is no --channel {self._channel}")
            self.reason = contents.stated_by if contents.rate is None else "as its WAV header says"
            self.format = track.sample_format.real_name
            yield _NO_SOUND
            yield from self._one_channel(track, track.sample_format)

    def _open_contents(self, stream: ByteStream) -> Contents:
        head = stream.peek(_HEAD_BYTES)
        suffix = self._path.suffix.lower()
        if wav.is_wav(head):
            if self._chosen_format is not None:
                self.notes.add("--format is for raw samples, and is ignored")
            return wav.read_wav(stream, self.notes, is_sound=True)
        if self._chosen_format is not None:
            return Contents("as --format says", [Track(stream.blocks(), self._chosen_format)])
        if head.startswith(_OTHER_KINDS) or head[4:8] == b"ftyp" or suffix in _OTHER_SUFFIXES:
            raise ValueError("only WAV can be read. Convert it, as by `ffmpeg -i FILE sound.wav`")
        if names.format_in_name(self._path) or suffix.startswith(names.SIGMF_ARCHIVE):
            raise ValueError("its name says that it holds I and Q, and this profile takes sound")
        if suffix == ".wav":
            raise ValueError("it has no WAV header. If it holds raw samples, give their --format")
        return Contents("the default (--format chooses another)", [Track(stream.blocks(), S16)])

    def _one_channel(self, track: Track, sample_format: SampleFormat) -> Iterator[NDArray[Any]]:
        """The chosen channel, or the best mix of all. A part of a frame at the end is ignored."""
        frame_bytes = track.channels * sample_format.bits // 8
        downmix = Downmix(track.channels, self.rate or 1)
        pending = b""
        for block in track.blocks:
            pending += block
            end = len(pending) - len(pending) % frame_bytes
            frames = sample_format.decode_real(pending[:end]).reshape(-1, track.channels)
            pending = pending[end:]
            if self._channel is None and track.channels > 1:
                yield downmix.mixed(frames)
            else:
                yield np.ascontiguousarray(frames[:, (self._channel or 1) - 1])


@contextmanager
def reading_sound(
    path: Path, *, format: str | None = None, rate: float | None = None, channel: int | None = None
) -> Iterator[Recording]:
    """Open a recording of sound as an iterator over chunks of float32 samples.

    Args:
        path: A file, a pipe, or "-" for standard input.
        format: One of SOUND_FORMATS, for raw samples. The default is s16.
        rate: The samples a second. It overrules a header, with a note.
        channel: The one to read, counting from 1, or None for the best mix of all.
    """
    chosen_format = None if format is None else SampleFormat.real_named(format)
    if ":" in str(path).removeprefix(path.drive) and not path.exists():
        raise ValueError(f"{path}: No such file. A sound card begins with audio:")
    with SoundRecording(path, chosen_format, rate, channel).opened() as recording:
        yield recording
