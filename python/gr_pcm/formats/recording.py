"""Recordings of complex samples: raw ones as radios write them, and SigMF."""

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

_READ_SAMPLES = 1 << 17
_MAX_METADATA_BYTES = 64 << 20


class _Format(NamedTuple):
    """How I and Q are stored: their type, and the values of 0 and of 1 above it."""

    dtype: str
    zero: float = 0
    unit: float = 1


_RAW = {
    ".cf32": _Format("<f4"),
    ".cs16": _Format("<i2", 0, 32768),
    ".cs8": _Format("i1", 0, 128),
    ".cu8": _Format("u1", 127.5, 128),
}
_SYNONYMS = {".fc32": ".cf32", ".cfile": ".cf32", ".sc16": ".cs16", ".sc8": ".cs8"}
_META, _DATA, _ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"


def files_of(path: Path) -> list[Path]:
    """Those that make up a recording. A name of no known kind is a ValueError."""
    if (suffix := _suffix(path)) in (_META, _DATA):
        return [path.with_suffix(_DATA), path.with_suffix(_META)]
    if suffix not in (*_RAW, _ARCHIVE):
        raise ValueError(
            f"{path}: a recording's name must end in {', '.join(_RAW)}, {_META}, {_DATA} or "
            f"{_ARCHIVE}. A radio or a socket begins with soapy:, uhd: or zmq:"
        )
    return [path]


@contextmanager
def reading(path: Path) -> Iterator[Iterator[Samples]]:
    """The samples in pieces. From a pipe, a piece may be empty. Half a last sample is ignored."""
    files_of(path)
    if _suffix(path) in _RAW:
        with path.open("rb", buffering=0) as file:
            yield _raw_pieces(file, _RAW[_suffix(path)])
        return
    recording = _opened_sigmf(path)
    count = recording.sample_count
    starts = range(0, count, _READ_SAMPLES)
    yield (recording.read_samples(at, min(_READ_SAMPLES, count - at)) for at in starts)


@contextmanager
def writing(
    path: Path, rate: float | None, frequency: float | None
) -> Iterator[Callable[[Samples], object]]:
    """A function that appends samples. The recording appears only if the `with` block succeeds."""
    data_path, *meta_path = files_of(path)
    if _suffix(path) == _ARCHIVE:
        raise ValueError(f"{path}: SigMF is written as a pair of files: end the name in {_META}")
    stored = _RAW.get(_suffix(path), _RAW[".cf32"])
    metadata = _metadata(rate, frequency) if meta_path else ""
    with whole_file(data_path) as file:
        yield lambda samples: file.write(_encoded(samples, stored))
        file.flush()
        if meta_path:
            write_text(meta_path[0], metadata)


def _suffix(path: Path) -> str:
    return _SYNONYMS.get(path.suffix.lower(), path.suffix.lower())


def _encoded(samples: Samples, stored: _Format) -> bytes:
    parts: Any = samples.view(np.float32)
    if np.dtype(stored.dtype).kind != "f":
        limits = np.iinfo(np.dtype(stored.dtype))
        parts = np.rint(parts * stored.unit + stored.zero).clip(limits.min, limits.max)
    return bytes(parts.astype(stored.dtype))


def _raw_pieces(file: BinaryIO, stored: _Format) -> Iterator[Samples]:
    size, content = 2 * np.dtype(stored.dtype).itemsize, b""
    while True:
        # A pipe with nothing in it must not keep the flowgraph from stopping.
        if select.select([file], [], [], 0.1)[0]:
            if not (more := file.read(size * _READ_SAMPLES)):
                return
            content += more
        whole = len(content) // size
        parts, content = np.frombuffer(content, stored.dtype, 2 * whole), content[whole * size :]
        if parts.dtype.kind != "f":
            parts = (parts - np.float32(stored.zero)) / np.float32(stored.unit)
        yield parts.astype(np.float32, copy=False).view(np.complex64)


def _sigmf() -> Any:
    """CMake installs without it, since Debian has no package of it."""
    try:
        return import_module("sigmf")
    except ImportError:
        raise ValueError("SigMF recordings need the sigmf library: pip install sigmf") from None


def _opened_sigmf(path: Path) -> Any:
    sigmf, meta_path = _sigmf(), files_of(path)[-1]
    with prefixed_errors(meta_path), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if _suffix(path) == _ARCHIVE:
                path.stat()  # For its plain error if there is no such file.
                recording = sigmf.sigmffile.fromarchive(str(path), skip_checksum=True)
            else:
                metadata = read_json(meta_path, _MAX_METADATA_BYTES)
                name = metadata["global"].get("core:dataset") or files_of(path)[0].name
                data_path = path.with_name(Path(name).name)
                if data_path.stat().st_size == 0:
                    raise ValueError(f"{data_path.name} holds no samples")
                recording = sigmf.SigMFFile(metadata, str(data_path), skip_checksum=True)
        except (OSError, ValueError):
            raise
        except Exception as error:  # The library trusts its input, and fails in many ways.
            raise ValueError(f"it is no valid SigMF recording: {error!r}") from None
        if not recording.is_complex_data or recording.get_global_field("core:num_channels", 1) != 1:
            raise ValueError("a recording must have one channel of complex samples")
        return recording


def _metadata(rate: float | None, frequency: float | None) -> str:
    fields = {"core:datatype": "cf32_le", "core:recorder": f"gr-pcm {__version__}"}
    recording = _sigmf().SigMFFile(
        global_info=fields | ({"core:sample_rate": rate} if rate else {})
    )
    recording.add_capture(0, {} if frequency is None else {"core:frequency": frequency})
    return f"{recording.dumps()}\n"
