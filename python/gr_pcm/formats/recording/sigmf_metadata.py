"""SigMF's metadata: what it says of where the samples are, and how they are stored.

The sigmf library is not used for reading. It reads nothing that is cut off, and takes the headers
of all captures but the first for samples.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from ..._support import arguments
from ..._support.plurals import counted
from ..json_file import read_json
from .byte_stream import ByteStream
from .contents import Notes
from .sample_formats import SampleFormat

MAX_METADATA_BYTES = 64 << 20
_MAX_CHANNELS = 64
_MAX_INDEX = 2**64
_MAX_HERTZ = 1e15
# Public data sets often leave out the byte order, which is then little-endian.
_DATATYPE = re.compile(r"(?P<domain>[cr])(?P<type>f32|f64|[iu](8|16|32))(?P<order>_le|_be)?")
# A core field whose value is whole, in a text that is not.
_INTACT_FIELD = re.compile(
    rb'"(core:\w{1,40})"\s{0,9}:\s{0,9}("[^"]{0,255}"|[\d.eE+]{1,30}(?=[,\s}]))'
)


class Capture(NamedTuple):
    """Where a capture segment begins, and how many bytes before it are no samples."""

    first_sample: int
    header_bytes: int


@dataclass
class Metadata:
    """What is needed to read a SigMF dataset. The defaults are for one that has lost its metadata.

    Attributes:
        sample_format: How a sample is stored, or None if that is not stated.
        channels: How many channels of I and Q take turns in the dataset.
        rate: The samples a second, or None.
        frequency: The centre frequency of the first capture in Hz, or None.
        dataset: The name of a non-conforming dataset in the metadata's folder, or None.
        is_metadata_only: Whether it is meant to have no dataset.
        captures: The capture segments in order, counted from the dataset's first sample.
        trailing_bytes: How many bytes at the end of the dataset are no samples.
    """

    sample_format: SampleFormat | None = None
    channels: int = 1
    rate: float | None = None
    frequency: float | None = None
    dataset: str | None = None
    is_metadata_only: bool = False
    captures: list[Capture] = field(default_factory=list)
    trailing_bytes: int = 0

    def sample_blocks(self, dataset: ByteStream, size: int, sample_bytes: int) -> Iterator[bytes]:
        """The bytes of a dataset of this size, without its captures' headers and its trailer."""
        if self.trailing_bytes:
            dataset = ByteStream(dataset.blocks(size - self.trailing_bytes))
        sample = 0
        for capture in self.captures:
            if capture.header_bytes:
                frames = capture.first_sample - sample
                yield from dataset.blocks(frames * self.channels * sample_bytes)
                dataset.skip(capture.header_bytes)
                sample = capture.first_sample
        yield from dataset.blocks()


def read_metadata(path: Path, notes: Notes) -> Metadata:
    """Read a .sigmf-meta file. A fault that leaves the samples readable is only noted."""
    try:
        document = _unwrap(read_json(path, MAX_METADATA_BYTES))
    except ValueError as error:
        intact_fields = _intact_fields(path, error)
        document = {"global": intact_fields, "captures": [intact_fields]}
        notes.add(f"Its metadata is cut off or damaged, and only partly read: {error}")
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise ValueError('its "global" object is missing, which says how the samples are stored')

    fields = _stated_fields(document["global"])
    captures = _capture_fields(document.get("captures") or [])
    sample_format, channels = _sample_layout(fields)
    if sample_format is None:
        notes.add("Its metadata has no core:datatype")
    _note_lost_samples(captures, notes)
    _note_required_extensions(fields.get("core:extensions"), notes)
    frequencies = [_hertz(capture, "core:frequency", notes) for capture in captures]
    if len(set(frequencies) - {None}) > 1:
        notes.add("Its captures are at different frequencies, and are read one after another")
    return Metadata(
        sample_format,
        channels,
        rate=_hertz(fields, "core:sample_rate", notes),
        frequency=frequencies[0] if frequencies else None,
        dataset=plain_name(fields["core:dataset"]) if fields.get("core:dataset") else None,
        is_metadata_only=fields.get("core:metadata_only") is True,
        captures=_locate_captures(captures, offset=_count(fields, "core:offset")),
        trailing_bytes=_count(fields, "core:trailing_bytes"),
    )


def plain_name(name: Any) -> str:
    """A file's name from metadata, without any drive or folder, so that it leads nowhere else."""
    plain = PureWindowsPath(name).name if isinstance(name, str) else ""
    if plain in ("", "..") or ":" in plain or not plain.isprintable():
        raise arguments.refusal("a dataset's name", "that of a file in the same folder", name)
    return plain


def _unwrap(document: Any) -> Any:
    """The metadata itself, which some data sets put inside a list or an object of their own."""
    if isinstance(document, dict) and "global" in document:
        return document
    if isinstance(document, dict | list):
        for inner in document.values() if isinstance(document, dict) else document:
            if isinstance(inner, dict) and "global" in inner:
                return inner
    return document


def _intact_fields(path: Path, error: ValueError) -> dict[str, Any]:
    """The core fields that are left in JSON that cannot be parsed. Other text raises the error."""
    with path.open("rb") as file:
        content = file.read(MAX_METADATA_BYTES + 1)
    if len(content) > MAX_METADATA_BYTES or content.lstrip()[:1] not in (b"{", b""):
        raise error
    fields: dict[str, Any] = {}
    for match in _INTACT_FIELD.finditer(content):
        with suppress(ValueError):
            fields.setdefault(match[1].decode(), json.loads(match[2]))
    return fields


def _stated_fields(fields: dict[str, Any]) -> dict[str, Any]:
    """An object without its nulls, which say no more than an absent field."""
    return {name: value for name, value in fields.items() if value is not None}


def _capture_fields(captures: Any) -> list[dict[str, Any]]:
    """The fields of each capture, in the order of their samples."""
    if isinstance(captures, dict):
        captures = [captures]
    if not isinstance(captures, list) or not all(isinstance(entry, dict) for entry in captures):
        raise arguments.refusal('"captures"', "a list of objects", captures)
    return sorted(
        map(_stated_fields, captures), key=lambda entry: _count(entry, "core:sample_start")
    )


def _sample_layout(fields: dict[str, Any]) -> tuple[SampleFormat | None, int]:
    """The format of a complex sample, and the number of complex channels."""
    channels = _count(fields, "core:num_channels") or 1
    if channels > _MAX_CHANNELS:
        raise ValueError(f"it has {channels:,} channels, and the most is {_MAX_CHANNELS}")
    datatype = fields.get("core:datatype")
    if datatype is None:
        return None, channels
    match = _DATATYPE.fullmatch(str(datatype).strip().lower())
    if match is None:
        raise arguments.refusal("core:datatype", "a SigMF datatype such as cf32_le", datatype)
    if match["domain"] == "r":
        # Two real channels are I and Q, as in the metadata of a WAV file.
        if channels != 2:
            raise ValueError(f"it holds real samples ({match[0]}), and bursts need I and Q")
        channels = 1
    kind = match["type"][0].replace("i", "s")
    bits = int(match["type"][1:])
    return SampleFormat(kind, bits, is_big_endian=match["order"] == "_be" and bits > 8), channels


def _locate_captures(captures: list[dict[str, Any]], offset: int) -> list[Capture]:
    """The captures, counted from the dataset's first sample, whose index is `offset`."""
    starts = [_count(capture, "core:sample_start") for capture in captures]
    # The specification has indices absolute in one place, and relative to the file in another.
    if starts and starts[0] < offset:
        offset = 0
    return [
        Capture(start - offset, _count(capture, "core:header_bytes"))
        for start, capture in zip(starts, captures)
    ]


def _note_lost_samples(captures: list[dict[str, Any]], notes: Notes) -> None:
    """Say how far the radio's own count of samples, global_index, gets ahead of the dataset's."""
    leads = [
        _count(capture, "core:global_index") - _count(capture, "core:sample_start")
        for capture in captures
        if "core:global_index" in capture
    ]
    if captures and "core:global_index" not in captures[0]:
        leads.insert(0, 0)
    if leads and leads[-1] > leads[0]:
        notes.add(f"Its recorder lost {counted(leads[-1] - leads[0], 'sample')} between captures")


def _note_required_extensions(extensions: Any, notes: Notes) -> None:
    for extension in extensions if isinstance(extensions, list) else []:
        if isinstance(extension, dict) and extension.get("optional") is False:
            name = str(extension.get("name"))[:40]
            notes.add(f"It asks for the SigMF extension {name!r}, and is read without it")


def _count(fields: dict[str, Any], name: str) -> int:
    """A field that counts bytes or samples, or 0 if it is absent."""
    value = fields.get(name, 0)
    if isinstance(value, str) and value.isdecimal():
        value = int(value)
    return arguments.integer(name, value, 0, _MAX_INDEX)


def _hertz(fields: dict[str, Any], name: str, notes: Notes) -> float | None:
    """A rate or a frequency. The samples can be read without it, so a bad one is only noted."""
    if name not in fields:
        return None
    with suppress(TypeError, ValueError, OverflowError):
        hertz = float(fields[name])
        if abs(hertz) < _MAX_HERTZ:
            return hertz
    notes.add(f"Its {name} is not a number of hertz, and is ignored")
    return None
