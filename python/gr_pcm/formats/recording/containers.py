"""Finding out what kind of recording a file is, by its name and its first bytes."""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from ..._support.streams import is_standard_stream, open_input
from . import file_meta, names, sigmf_recordings, wav
from .archives import is_archive
from .byte_stream import ByteStream, FileStream
from .compression import decompressed, is_compressed
from .contents import Contents, Notes, Track
from .sample_formats import SampleFormat

# A tar archive's first header has this size, and every other signature is shorter.
_HEAD_BYTES = 512


def open_contents(
    path: Path, chosen_format: SampleFormat | None, notes: Notes, open_files: ExitStack
) -> Contents:
    """Open a recording of any kind, and read its header.

    Args:
        path: The recording, or "-" for standard input.
        chosen_format: The format that the user has chosen in place of the stated one, or None.
        notes: Takes what is odd about the recording.
        open_files: Takes the files that must stay open while the samples are read.
    """
    suffix = path.suffix.lower()
    if suffix in (names.SIGMF_META, names.SIGMF_DATA):
        return sigmf_recordings.read_pair(path, chosen_format, notes)
    if suffix == names.SIGMF_COLLECTION:
        return sigmf_recordings.read_collection(path, chosen_format, notes)

    path = names.files_of(path)[0]
    file = open_files.enter_context(open_input(path))
    if file.isatty():
        raise ValueError("it is a terminal: pipe the samples in")
    start = file.tell() if file.seekable() else None
    stream: ByteStream = FileStream(file)
    head = stream.peek(_HEAD_BYTES)
    # Samples could begin with a short signature by chance, so a name that states them overrules it.
    is_packed = (is_compressed(head) or is_archive(head)) and not names.format_in_name(path)
    is_sigmf_archive = names.is_sigmf_archive(path)
    if not is_packed and not is_sigmf_archive:
        return _read_single_file(path, stream, chosen_format, notes, open_files)

    if start is None:
        file = open_files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        file.writelines(stream.blocks())  # An archive is read twice, and a pipe cannot be.
    stream = _unpacked(file, start or 0, notes)
    if is_archive(stream.peek(_HEAD_BYTES)) or is_sigmf_archive:
        return sigmf_recordings.read_archive(
            lambda: _unpacked(file, start or 0, notes), chosen_format, notes
        )
    if suffix in names.COMPRESSED_SUFFIXES:
        path = path.with_suffix("")
    return _read_single_file(path, stream, chosen_format, notes, open_files)


def _unpacked(file: BinaryIO, start: int, notes: Notes) -> ByteStream:
    """A file's bytes from the offset `start`, decompressed if they need it."""
    file.seek(start)
    stream = FileStream(file)
    return decompressed(stream, notes) if is_compressed(stream.peek(_HEAD_BYTES)) else stream


def _read_single_file(
    path: Path,
    stream: ByteStream,
    chosen_format: SampleFormat | None,
    notes: Notes,
    open_files: ExitStack,
) -> Contents:
    """Read a recording that is not SigMF."""
    head = stream.peek(_HEAD_BYTES)
    if wav.is_wav(head):
        return wav.read_wav(stream, notes)
    if file_meta.is_file_meta(head):
        return file_meta.read_inline(stream, notes)

    header_path = Path(f"{path}{names.DETACHED_HEADER}")
    if not is_standard_stream(path) and header_path.is_file():
        headers = FileStream(open_files.enter_context(header_path.open("rb")))
        if file_meta.is_file_meta(headers.peek(_HEAD_BYTES)):
            contents = file_meta.read_detached(headers, stream)
            contents.files = [header_path]
            return contents
        notes.add(f"{header_path.name} is cut off, or is not from a File Meta Sink")

    if path.suffix.lower() == ".wav" and chosen_format is None:
        raise ValueError("it has no WAV header. If it holds raw samples, give their --format")
    return Contents("its name", [Track(stream.blocks(), names.format_in_name(path))])
