"""Recordings of complex samples: raw ones as radios write them, and SigMF.

A recording's format is told by the end of its name.
"""

import select
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import __version__
from .._support.whole_file import whole_file, write_text
from .json_file import read_json
from .text_file import prefixed_errors

Samples = NDArray[np.complex64]

_CHUNK_SAMPLES = 1 << 17
_POLL_SECONDS = 0.1
_MAX_METADATA_BYTES = 64 << 20


class _RawFormat(NamedTuple):
    """How I and Q are stored: a value x is the number `zero` + x `full_scale`, of this type."""

    dtype: np.dtype[Any]
    zero: float = 0
    full_scale: float = 1

    def encode(self, samples: Samples) -> bytes:
        """The bytes of these samples. Integers are rounded and clipped."""
        components: Any = samples.view(np.float32)
        if self.dtype.kind != "f":
            limits = np.iinfo(self.dtype)
            components = np.rint(components * self.full_scale + self.zero)
            components = components.clip(limits.min, limits.max)
        return bytes(components.astype(self.dtype))

    def decode(self, content: bytes) -> Samples:
        """The samples in these bytes, which must hold a whole number of them."""
        components = np.frombuffer(content, self.dtype)
        if self.dtype.kind != "f":
            components = (components - np.float32(self.zero)) / np.float32(self.full_scale)
        return components.astype(np.float32, copy=False).view(np.complex64)


_RAW_FORMATS = {
    ".cf32": _RawFormat(np.dtype("<f4")),
    ".cs16": _RawFormat(np.dtype("<i2"), full_scale=32768),
    ".cs8": _RawFormat(np.dtype("i1"), full_scale=128),
    ".cu8": _RawFormat(np.dtype("u1"), zero=127.5, full_scale=128),
}
_SUFFIX_SYNONYMS = {".fc32": ".cf32", ".cfile": ".cf32", ".sc16": ".cs16", ".sc8": ".cs8"}
_SIGMF_META = ".sigmf-meta"
_SIGMF_DATA = ".sigmf-data"
_SIGMF_ARCHIVE = ".sigmf"


def files_of(path: Path) -> list[Path]:
    """The files that make up a recording: the samples, and then any metadata.

    A name of no known format is a ValueError.
    """
    if _suffix(path) in (_SIGMF_META, _SIGMF_DATA):
        return [path.with_suffix(_SIGMF_DATA), path.with_suffix(_SIGMF_META)]
    return [path]


@contextmanager
def reading(path: Path) -> Iterator[Iterator[Samples]]:
    """Open a recording as an iterator over chunks of its samples.

    A chunk from a pipe may be empty. Half a sample at the end is ignored.
    """
    suffix = _suffix(path)
    if suffix in _RAW_FORMATS:
        with path.open("rb", buffering=0) as file:
            yield _raw_chunks(file, _RAW_FORMATS[suffix])
    else:
        yield _sigmf_chunks(_open_sigmf(path))


@contextmanager
def writing(
    path: Path, rate: float | None, frequency: float | None
) -> Iterator[Callable[[Samples], object]]:
    """Open a new recording as a function that appends samples.

    The recording appears only if the `with` block succeeds. SigMF also stores the sample rate and
    the centre frequency, both in Hz, where they are given.
    """
    suffix = _suffix(path)
    if suffix == _SIGMF_ARCHIVE:
        raise ValueError(
            f"{path}: SigMF is written as a pair of files: end the name in {_SIGMF_META}"
        )
    is_sigmf = suffix not in _RAW_FORMATS
    raw_format = _RAW_FORMATS[".cf32" if is_sigmf else suffix]
    metadata = _sigmf_metadata(rate, frequency) if is_sigmf else ""
    paths = files_of(path)
    with whole_file(paths[0]) as file:
        yield lambda samples: file.write(raw_format.encode(samples))
        file.flush()  # If the disk is full, that shows before any metadata is written.
        if is_sigmf:
            write_text(paths[1], metadata)


def _suffix(path: Path) -> str:
    """The usual spelling of a recording's suffix. An unknown one is a ValueError."""
    suffix = path.suffix.lower()
    suffix = _SUFFIX_SYNONYMS.get(suffix, suffix)
    if suffix not in (*_RAW_FORMATS, _SIGMF_META, _SIGMF_DATA, _SIGMF_ARCHIVE):
        raise ValueError(
            f"{path}: a recording's name must end in {', '.join(_RAW_FORMATS)}, {_SIGMF_META}, "
            f"{_SIGMF_DATA} or {_SIGMF_ARCHIVE}. "
            "A radio or a socket begins with soapy:, uhd: or zmq:"
        )
    return suffix


def _raw_chunks(file: BinaryIO, raw_format: _RawFormat) -> Iterator[Samples]:
    sample_bytes = 2 * raw_format.dtype.itemsize
    pending = b""
    while True:
        # A pipe with nothing in it must not keep the flowgraph from stopping.
        readable, _, _ = select.select([file], [], [], _POLL_SECONDS)
        if readable:
            content = file.read(sample_bytes * _CHUNK_SAMPLES)
            if not content:
                return
            pending += content
        end_of_whole_samples = len(pending) - len(pending) % sample_bytes
        yield raw_format.decode(pending[:end_of_whole_samples])
        pending = pending[end_of_whole_samples:]


def _import_sigmf() -> Any:
    """The sigmf library. CMake installs gr-pcm without it, since Debian has no package of it."""
    try:
        return import_module("sigmf")
    except ImportError:
        raise ValueError("SigMF recordings need the sigmf library: pip install sigmf") from None


def _open_sigmf(path: Path) -> Any:
    """Open a SigMF archive or pair of files, and check that it is one channel of I and Q."""
    sigmf = _import_sigmf()
    with prefixed_errors(files_of(path)[-1]), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if _suffix(path) == _SIGMF_ARCHIVE:
                path.stat()  # For its plain error if there is no such file.
                recording = sigmf.sigmffile.fromarchive(str(path), skip_checksum=True)
            else:
                recording = _open_sigmf_pair(sigmf, path)
        except (OSError, ValueError):
            raise
        except Exception as error:  # The library trusts its input, and fails in many ways.
            raise ValueError(f"it is no valid SigMF recording: {error!r}") from None
        if not recording.is_complex_data or recording.get_global_field("core:num_channels", 1) != 1:
            raise ValueError("a recording must have one channel of complex samples")
        return recording


def _open_sigmf_pair(sigmf: Any, path: Path) -> Any:
    data_path, meta_path = files_of(path)
    metadata = read_json(meta_path, _MAX_METADATA_BYTES)
    dataset = metadata["global"].get("core:dataset")
    if dataset:
        # The metadata may name another file for the samples, but only in its own folder.
        data_path = path.with_name(Path(dataset).name)
    if data_path.stat().st_size == 0:
        raise ValueError(f"{data_path.name} holds no samples")
    return sigmf.SigMFFile(metadata, str(data_path), skip_checksum=True)


def _sigmf_chunks(recording: Any) -> Iterator[Samples]:
    for start in range(0, recording.sample_count, _CHUNK_SAMPLES):
        yield recording.read_samples(start, min(_CHUNK_SAMPLES, recording.sample_count - start))


def _sigmf_metadata(rate: float | None, frequency: float | None) -> str:
    """The text of the metadata file for a recording of complex floats."""
    fields: dict[str, Any] = {"core:datatype": "cf32_le", "core:recorder": f"gr-pcm {__version__}"}
    if rate:
        fields["core:sample_rate"] = rate
    capture = {} if frequency is None else {"core:frequency": frequency}
    recording = _import_sigmf().SigMFFile(global_info=fields)
    recording.add_capture(0, capture)
    return f"{recording.dumps()}\n"
