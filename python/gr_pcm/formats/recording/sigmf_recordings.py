"""SigMF recordings: a pair of files, a collection of pairs, or an archive of them.

Several recordings are read one after another, and so are the channels of each.
"""

import errno
import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from ..._support.plurals import counted
from ..json_file import read_json
from ..text_file import prefixed_errors
from .archives import Member, members
from .byte_stream import ByteStream, FileStream
from .contents import Contents, Notes, Track
from .names import SIGMF_DATA, SIGMF_META, files_of
from .sample_formats import CF32, SampleFormat
from .sigmf_metadata import MAX_METADATA_BYTES, Metadata, plain_name, read_metadata

_MAX_RECORDINGS = 1000
_NO_METADATA = "It has samples whose metadata is missing"


def read_pair(path: Path, chosen_format: SampleFormat | None, notes: Notes) -> Contents:
    """Read the recording that has this .sigmf-meta or .sigmf-data file."""
    return _contents_of_pairs([_find_dataset(path, notes)], chosen_format, notes)


def read_collection(path: Path, chosen_format: SampleFormat | None, notes: Notes) -> Contents:
    """Read the recordings that a .sigmf-collection file lists, which lie beside it."""
    datasets = []
    for name in _listed_names(read_json(path)):
        try:
            with prefixed_errors(name):
                datasets.append(_find_dataset(path.with_name(name + SIGMF_META), notes))
        except ValueError as error:
            notes.add(f"A recording is left out: {error}")
        except FileNotFoundError as error:
            notes.add(f"A recording is left out: there is no {error.filename}")
    if not datasets:
        raise ValueError(". ".join(["none of its recordings can be read", *notes]))
    return _contents_of_pairs(datasets, chosen_format, notes)


def read_archive(
    reopen: Callable[[], ByteStream], chosen_format: SampleFormat | None, notes: Notes
) -> Contents:
    """Read the recordings in an archive.

    Metadata often follows its samples, so the archive is read once to find it, and then again.

    Args:
        reopen: Gives the archive's bytes from their start, decompressed.
        chosen_format: The format that the user has chosen in place of the stated one, or None.
        notes: Takes what is odd about the archive.
    """
    sizes, metadata_files = _survey(members(reopen(), notes), notes)
    datasets = _match_datasets(sizes, metadata_files, notes)
    if not datasets:
        raise ValueError(". ".join(["the archive holds no SigMF samples", *notes]))

    def tracks() -> Iterator[Track]:
        for channel in range(max(metadata.channels for metadata in datasets.values())):
            for member in members(reopen(), notes):
                metadata = datasets.get(member.path)
                if metadata is not None and channel < metadata.channels:
                    stream = ByteStream(member.blocks)
                    yield _track(metadata, stream, sizes[member.path], channel, chosen_format)

    return _contents(list(datasets.values()), tracks(), notes)


def _find_dataset(path: Path, notes: Notes) -> tuple[Path, Metadata]:
    """The file of samples that belongs to either file of a pair, and its metadata."""
    data_path, meta_path = files_of(path)
    if not meta_path.exists():
        if not data_path.exists():
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))
        notes.add(_NO_METADATA)
        return data_path, Metadata()
    metadata = read_metadata(meta_path, notes)
    if metadata.dataset:
        named_path = path.with_name(metadata.dataset)
        # A recording that has been renamed still names its old file.
        if named_path.exists() or not data_path.exists():
            data_path = named_path
    if metadata.is_metadata_only and not data_path.exists():
        raise ValueError("it has no samples, as its core:metadata_only says")
    data_path.stat()  # For its plain error if there is no such file.
    return data_path, metadata


def _listed_names(document: Any) -> list[str]:
    """The base names of a collection's recordings. Each is in an object, or first in a list."""
    try:
        streams = document["collection"]["core:streams"]
        names = [entry[0] if isinstance(entry, list) else entry["name"] for entry in streams]
    except (LookupError, TypeError):
        raise ValueError('it lacks a "collection" whose "core:streams" name recordings') from None
    _check_recording_count(len(names))
    return list(dict.fromkeys(plain_name(name).removesuffix(SIGMF_META) for name in names))


def _contents_of_pairs(
    datasets: list[tuple[Path, Metadata]], chosen_format: SampleFormat | None, notes: Notes
) -> Contents:
    def tracks() -> Iterator[Track]:
        for path, metadata in datasets:
            size = path.stat().st_size
            for channel in range(metadata.channels):
                with path.open("rb") as file:
                    yield _track(metadata, FileStream(file), size, channel, chosen_format)

    contents = _contents([metadata for _, metadata in datasets], tracks(), notes)
    contents.files = [path for path, _ in datasets]
    return contents


def _survey(
    archive: Iterator[Member], notes: Notes
) -> tuple[dict[PurePosixPath, int], dict[PurePosixPath, Metadata | None]]:
    """The size of each file in an archive, and each metadata file, which is None if it is bad."""
    sizes = {}
    metadata_files = {}
    unused_bytes = MAX_METADATA_BYTES
    for member in archive:
        if member.path.name.startswith("._"):
            continue  # macOS adds such a file of attributes beside each real one.
        if member.path.suffix.lower() == SIGMF_META:
            content = ByteStream(member.blocks).read(unused_bytes + 1)
            unused_bytes -= len(content)
            if unused_bytes < 0:
                raise ValueError(f"its metadata is larger than {MAX_METADATA_BYTES >> 20} MiB")
            metadata_files[member.path] = _parse_member(member.path, content, notes)
            _check_recording_count(len(metadata_files))
        else:
            sizes[member.path] = member.size or sum(map(len, member.blocks))
    return sizes, metadata_files


def _parse_member(name: PurePosixPath, content: bytes, notes: Notes) -> Metadata | None:
    """Read metadata from an archive as if it were a file, with the same tolerance."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "metadata")
        copy.write_bytes(content)
        try:
            return read_metadata(copy, notes)
        except ValueError as error:
            notes.add(f"The recording {name.stem[:100]!r} is left out: {error}")
            return None


def _match_datasets(
    sizes: dict[PurePosixPath, int],
    metadata_files: dict[PurePosixPath, Metadata | None],
    notes: Notes,
) -> dict[PurePosixPath, Metadata]:
    """The metadata for each file of samples in an archive."""
    datasets = {}
    for meta_path, metadata in metadata_files.items():
        if metadata is None:
            continue
        data_path = meta_path.with_suffix(SIGMF_DATA)
        if metadata.dataset and meta_path.with_name(metadata.dataset) in sizes:
            data_path = meta_path.with_name(metadata.dataset)
        if data_path in sizes:
            datasets[data_path] = metadata
        else:
            notes.add(f"The recording {meta_path.stem[:100]!r} has no samples")
    for path in sizes:
        if path.suffix == SIGMF_DATA and path.with_suffix(SIGMF_META) not in metadata_files:
            notes.add(_NO_METADATA)
            datasets.setdefault(path, Metadata())
    return datasets


def _track(
    metadata: Metadata,
    dataset: ByteStream,
    size: int,
    channel: int,
    chosen_format: SampleFormat | None,
) -> Track:
    sample_format = chosen_format or metadata.sample_format or CF32
    blocks = metadata.sample_blocks(dataset, size, sample_format.sample_bytes)
    return Track(blocks, metadata.sample_format, metadata.channels, channel)


def _contents(recordings: list[Metadata], tracks: Iterator[Track], notes: Notes) -> Contents:
    """Describe recordings by the first of them, and note what else there is."""
    first = recordings[0]
    if len(recordings) > 1:
        notes.add(f"Its {counted(len(recordings), 'recording')} are read one after another")
    if len({metadata.rate for metadata in recordings} - {None}) > 1:
        notes.add("They have different sample rates")
    if any(metadata.channels > 1 for metadata in recordings):
        notes.add("Its channels are read one after another")
    return Contents("its SigMF metadata", tracks, first.rate, first.frequency)


def _check_recording_count(count: int) -> None:
    if count > _MAX_RECORDINGS:
        raise ValueError(f"it has more than {_MAX_RECORDINGS:,} recordings")
