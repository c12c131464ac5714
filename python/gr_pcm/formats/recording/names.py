"""What a recording's name says about it."""

import re
from pathlib import Path

from .sample_formats import FORMATS, SampleFormat

SIGMF_META = ".sigmf-meta"
SIGMF_DATA = ".sigmf-data"
SIGMF_ARCHIVE = ".sigmf"
SIGMF_COLLECTION = ".sigmf-collection"
DETACHED_HEADER = ".hdr"
COMPRESSED_SUFFIXES = (".gz", ".xz", ".bz2")

_FORMAT_OF_SUFFIX = {f".{name}": name for name in FORMATS} | {
    ".fc32": "cf32",
    ".cfile": "cf32",
    ".fc64": "cf64",
    ".sc16": "cs16",
    ".sc8": "cs8",
}
_GQRX_NAME = re.compile(r"gqrx_\d{8}_\d{6}_(?P<frequency>\d{1,12})_(?P<rate>\d{1,12})_fc")
# As in SDRSharp_20240101_120000Z_433920000Hz_IQ.wav and SDRuno_20240101_120000Z_7100kHz.wav.
_FREQUENCY_IN_NAME = re.compile(r"_(?P<number>\d{1,12}(\.\d+)?)(?P<prefix>[kM]?)Hz")
_SI_PREFIXES = {"": 1, "k": 1e3, "M": 1e6}


def files_of(path: Path) -> list[Path]:
    """The files that make up a recording: the samples, and then any metadata."""
    suffix = path.suffix.lower()
    if suffix in (SIGMF_META, SIGMF_DATA):
        return [path.with_suffix(SIGMF_DATA), path.with_suffix(SIGMF_META)]
    if suffix == DETACHED_HEADER:
        return [path.with_suffix(""), path]
    return [path]


def is_sigmf_archive(path: Path) -> bool:
    """Whether the name is that of a SigMF archive, which may be compressed."""
    if path.suffix.lower() in (*COMPRESSED_SUFFIXES, ".zip"):
        path = path.with_suffix("")
    return path.suffix.lower() == SIGMF_ARCHIVE


def format_in_name(path: Path) -> SampleFormat | None:
    """The format of the samples, if the name states it."""
    name = _FORMAT_OF_SUFFIX.get(path.suffix.lower())
    if name is None and _GQRX_NAME.search(path.name):
        name = "cf32"
    return SampleFormat.named(name) if name else None


def rate_in_name(path: Path) -> float | None:
    """The samples a second, if the name states that."""
    match = _GQRX_NAME.search(path.name)
    return float(match["rate"]) if match else None


def frequency_in_name(path: Path) -> float | None:
    """The centre frequency in Hz, if the name states it."""
    if match := _GQRX_NAME.search(path.name):
        return float(match["frequency"])
    if match := _FREQUENCY_IN_NAME.search(path.name):
        return float(match["number"]) * _SI_PREFIXES[match["prefix"]]
    return None
