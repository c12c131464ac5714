"""WAV files: of sound, or with I and Q as two channels, as SDR#, SDR++ and SDRuno write them.

A WAV file is a list of chunks, each with a name of four letters and a size. The standard library
reads no floats and no RF64, and SciPy reads no file that is cut off or larger than memory.
"""

import re
import struct
from collections.abc import Iterator

from ..._support.plurals import counted
from .byte_stream import ByteStream
from .contents import Contents, Notes, Track
from .sample_formats import SampleFormat

# RF64 and BW64 are for files past 4 GiB. They have the true size in a chunk named ds64.
_FILE_HEADER = re.compile(rb"(RIFF|RF64|BW64)....WAVE", re.DOTALL)
_FILE_HEADER_BYTES = 12
_CHUNK_HEADER = struct.Struct("<4sI")
# The start of a chunk of less than 16 MiB, which samples seldom look like.
_SMALL_CHUNK_HEADER = re.compile(rb"[\w ]{4}...\0", re.DOTALL)
# The encoding, the channels, the rate, the bytes a second, and the bytes of one frame.
_FORMAT_CHUNK = struct.Struct("<HHIIH")
_PCM = 1
_IEEE_FLOAT = 3
_EXTENSIBLE = 0xFFFE
# Where each of these fields lies in its chunk.
_EXTENSIBLE_ENCODING = slice(24, 26)
_DS64_DATA_SIZE = slice(8, 16)
_AUXI_FREQUENCY = slice(32, 36)
_KEPT_CHUNK_BYTES = 40
_MAX_SOUND_CHANNELS = 32
# The size of a chunk whose end is not known, or is beyond 4 GiB.
_UNKNOWN_SIZE = 0xFFFF_FFFF
_SAMPLE_FORMATS = {
    (_PCM, 8): SampleFormat("u", 8),
    (_PCM, 16): SampleFormat("s", 16),
    (_PCM, 24): SampleFormat("s", 24),
    (_PCM, 32): SampleFormat("s", 32),
    (_IEEE_FLOAT, 32): SampleFormat("f", 32),
    (_IEEE_FLOAT, 64): SampleFormat("f", 64),
}


def is_wav(head: bytes) -> bool:
    """Whether a file that begins with these bytes is a WAV file."""
    return _FILE_HEADER.match(head) is not None


def mono_header(rate: int, data_bytes: int | None) -> bytes:
    """All that precedes one channel of 16-bit samples. In a pipe, their size is None."""
    size = _UNKNOWN_SIZE if data_bytes is None else min(data_bytes, _UNKNOWN_SIZE)
    format_chunk = _FORMAT_CHUNK.pack(_PCM, 1, rate, 2 * rate, 2) + (16).to_bytes(2, "little")
    chunks = b"WAVE" + _CHUNK_HEADER.pack(b"fmt ", len(format_chunk)) + format_chunk
    chunks += _CHUNK_HEADER.pack(b"data", size)
    return _CHUNK_HEADER.pack(b"RIFF", min(len(chunks) + size, _UNKNOWN_SIZE)) + chunks


def read_wav(stream: ByteStream, notes: Notes, *, is_sound: bool = False) -> Contents:
    """Read the chunks before the samples. Unless they are sound, two channels make one."""
    stream.skip(_FILE_HEADER_BYTES)
    chunks: dict[bytes, bytes] = {}
    while True:
        header = stream.read(_CHUNK_HEADER.size)
        if len(header) < _CHUNK_HEADER.size:
            raise ValueError("it is cut off inside its WAV header, before any sample")
        name, size = _CHUNK_HEADER.unpack(header)
        if name == b"data":
            break
        if name in (b"fmt ", b"ds64", b"auxi"):
            chunks[name] = stream.peek(min(size, _KEPT_CHUNK_BYTES))
        stream.skip(size + size % 2)  # Each chunk is padded to an even size.

    if b"ds64" in chunks:
        size = int.from_bytes(chunks[b"ds64"][_DS64_DATA_SIZE], "little")
    sample_format, rate, channels = _parse_format(chunks.get(b"fmt ", b""), is_sound)
    track = Track(_sample_blocks(stream, size, notes), sample_format, channels if is_sound else 1)
    return Contents("its WAV header", [track], rate, _frequency(chunks.get(b"auxi", b"")))


def _parse_format(chunk: bytes, is_sound: bool) -> tuple[SampleFormat, float, int]:
    """The format of the samples, their rate, and the number of channels."""
    if len(chunk) < _FORMAT_CHUNK.size:
        raise ValueError("its WAV header does not say how the samples are stored")
    encoding, channels, rate, _, frame_bytes = _FORMAT_CHUNK.unpack_from(chunk)
    if encoding == _EXTENSIBLE:
        encoding = int.from_bytes(chunk[_EXTENSIBLE_ENCODING], "little")
    if is_sound and not 1 <= channels <= _MAX_SOUND_CHANNELS:
        raise ValueError(f"it has {channels:,} channels, and may have 1 to {_MAX_SOUND_CHANNELS}")
    if not is_sound and channels != 2:
        raise ValueError(
            f"it has {counted(channels, 'channel')}, and I and Q need 2. "
            "Record the baseband, and not the audio, or for sound give --profile ssb or fm"
        )
    bits = 8 * frame_bytes // channels
    if (encoding, bits) not in _SAMPLE_FORMATS:
        raise ValueError(
            f"its samples have the WAV encoding {encoding} with {bits} bits. "
            "Only plain integers of 8 to 32 bits and floats can be read"
        )
    return _SAMPLE_FORMATS[encoding, bits], float(rate), channels


def _frequency(auxi_chunk: bytes) -> float | None:
    """The centre frequency that follows the start and stop times in an auxi chunk."""
    is_xml = auxi_chunk.startswith((b"<", b"\xff\xfe"))  # Some programs put text there.
    hertz = int.from_bytes(auxi_chunk[_AUXI_FREQUENCY], "little")
    return float(hertz) if hertz and not is_xml else None


def _sample_blocks(stream: ByteStream, size: int, notes: Notes) -> Iterator[bytes]:
    """The bytes of the samples. A recorder that is cut off leaves their `size` wrong, or 0."""
    yield from stream.blocks(size)
    following = stream.peek(_CHUNK_HEADER.size)
    if size % 2:  # A byte of padding comes first.
        following = stream.peek(1 + _CHUNK_HEADER.size)[1:]
    if following and not _SMALL_CHUNK_HEADER.match(following):
        notes.add("It has more samples than its WAV header says, and they are read too")
        yield from stream.blocks()
