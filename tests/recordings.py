"""What the tests of recordings share."""

import io
import struct
import tarfile
import zipfile
from pathlib import Path

import numpy as np

from gr_pcm.formats import recording

# Each of I and Q is a multiple of 1/128, which every signed format holds exactly.
_STEPS = np.rint(np.random.default_rng(0).normal(0, 20, 600))
NOISE = (_STEPS / 128).astype(np.float32).view(np.complex64)


def stored_as(dtype, samples=NOISE):
    """The bytes of these samples, with I and Q as numbers of this type."""
    dtype = np.dtype(dtype)
    values = samples.view(np.float32).astype(float)
    if dtype.kind != "f":
        values = (values + (dtype.kind == "u")) * 2 ** (8 * dtype.itemsize - 1)
    return values.astype(dtype).tobytes()


def opened(name, content=None, **options):
    """Read a recording, after writing it if `content` is given. Its samples become an attribute."""
    if content is not None:
        Path(name).write_bytes(content)
    with recording.reading(Path(name), **options) as chunks:
        chunks.samples = np.concatenate([NOISE[:0], *chunks])
    return chunks


def is_close(samples, expected=NOISE):
    """Whether the samples are these, but for the half step by which unsigned ones are offset."""
    return samples.shape == expected.shape and np.allclose(samples, expected, rtol=0, atol=0.006)


def tarred(files):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w") as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return content.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED, file_type=io.BytesIO):
    content = file_type()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in files.items():
            with archive.open(name, "w", force_zip64=len(data) > 2000) as member:
                member.write(data)
    return content.getvalue()


def chunk(name, content, size=None):
    size = len(content) if size is None else size
    return name + struct.pack("<I", size) + content + bytes(len(content) % 2)


def format_chunk(encoding=1, bits=16, channels=2, extension=b""):
    frame = channels * bits // 8
    fields = struct.pack("<HHIIHH", encoding, channels, 250_000, 250_000 * frame, frame, bits)
    return chunk(b"fmt ", fields + extension)


def wav(*chunks, signature=b"RIFF"):
    return signature + bytes(4) + b"WAVE" + b"".join(chunks)
