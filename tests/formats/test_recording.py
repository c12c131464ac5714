"""Raw recordings and WAV files."""

import gzip
import io
import struct
from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile

from gr_pcm.formats import recording
from recordings import NOISE, chunk, format_chunk, is_close, opened, stored_as, wav

pytestmark = pytest.mark.usefixtures("empty_folder")

SAMPLES = np.array([0.5 - 0.25j, -1 + 0.75j, 0.125j], np.complex64)


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("a.cf32", np.array([0.5, -0.25, -1, 0.75, 0, 0.125], "<f4")),
        ("a.bin", np.array([0.5, -0.25, -1, 0.75, 0, 0.125], "<f4")),
        ("a.CS16", np.array([16384, -8192, -32768, 24576, 0, 4096], "<i2")),
        ("a.cs8", np.array([64, -32, -128, 96, 0, 16], "i1")),
        ("a.cu8", np.array([192, 96, 0, 224, 128, 144], "u1")),
    ],
)
def test_raw_recordings(name, stored):
    with recording.writing(Path(name), None, None) as write:
        write(SAMPLES)
    assert Path(name).read_bytes() == stored.tobytes()
    assert is_close(opened(name, stored.tobytes() + b"\1").samples, SAMPLES)


@pytest.mark.parametrize("format", recording.FORMATS)
def test_each_format_goes_to_standard_output_and_back(capfdbinary, format):
    samples = np.append(NOISE, np.complex64(1 - 1j))
    with recording.writing(Path("-"), None, None, format=format) as write:
        write(samples)
    found = opened("any name", capfdbinary.readouterr().out, format=format).samples
    assert found == pytest.approx(samples, abs=0.008)


@pytest.mark.parametrize(
    ("format", "dtype"),
    [("cf32", "<f4"), ("cf64", "<f8"), ("cs16", "<i2"), ("cs8", "i1"), ("cu8", "u1")],
)
@pytest.mark.parametrize("level", [0.03, 1])
def test_a_name_that_says_nothing_is_read_by_its_look_and_says_so(format, dtype, level):
    found = opened("a.iq", stored_as(dtype, level * NOISE))
    assert f"as {format}, which it looks like" in found.summary()
    assert found.samples == pytest.approx(level * NOISE, abs=0.012)


def test_a_flag_overrules_the_name_with_a_note():
    found = opened("gqrx_20240102_030405_7_250000_fc.raw", stored_as("i1"), format="cs8", rate=1e6)
    assert is_close(found.samples)
    assert found.notes == [
        "--rate 1000000 is taken, though its name says 250000",
        "--format cs8 is taken, though its name says cf32",
    ]


def test_a_signal_after_silence_shows_its_format():
    found = opened("a.dat", bytes(40_000) + stored_as("<i2") * 9)
    assert (found.format, found.apparent_format) == ("cf32", "cs16")


def test_raw_samples_may_be_compressed_or_only_begin_as_if():
    assert is_close(opened("a.cs8.gz", gzip.compress(stored_as("i1"))).samples)
    assert len(opened("a.cs8", b"\x1f\x8b\x08\0").samples) == 2


@pytest.mark.parametrize(
    ("name", "format", "cause"),
    [
        ("a.wav", "cs16", "must end in"),
        ("hackrf", None, "must end in"),
        ("a.cs8", "cu8", "its name says cs8"),
        ("a.bin", "mp3", "format must be one of"),
    ],
)
def test_a_misleading_name_is_not_written(name, format, cause):
    with pytest.raises(ValueError, match=cause), recording.writing(Path(name), 1, 1, format=format):
        pass


SHORTS = stored_as("<i2")
LIST = chunk(b"LIST", b"odd")


@pytest.mark.parametrize("dtype", ["u1", "<i2", "<i4", "<f4", "<f8"])
def test_wav_files_that_scipy_writes(dtype):
    file = io.BytesIO()
    wavfile.write(file, 2_048_000, np.frombuffer(stored_as(dtype), dtype).reshape(-1, 2))
    found = opened("SDRSharp_20240102_030405Z_7100kHz_IQ.wav", file.getvalue())
    assert (is_close(found.samples), found.rate, found.frequency) == (True, 2_048_000, 7.1e6)


def test_an_extensible_wav_of_24_bits_with_other_chunks():
    triples = np.frombuffer(stored_as("<i4"), np.uint8).reshape(-1, 4)[:, 1:].tobytes()
    extension = struct.pack("<HHIH14x", 22, 24, 3, 1)
    auxi = chunk(b"auxi", struct.pack("<32xI128x", 433_920_000))
    content = wav(LIST, format_chunk(0xFFFE, 24, 2, extension), auxi, chunk(b"data", triples), LIST)
    found = opened("a.dat", content)
    assert np.array_equal(found.samples, NOISE)
    assert (found.frequency, found.notes) == (433.92e6, [])


def test_rf64():
    sizes = chunk(b"ds64", struct.pack("<QQQI", 0, len(SHORTS), 0, 0))
    content = wav(sizes, format_chunk(), chunk(b"data", SHORTS, 2**32 - 1), LIST, signature=b"RF64")
    assert np.array_equal(opened("a.wav", content).samples, NOISE)


@pytest.mark.parametrize("size", [0, 400, len(SHORTS), 2**31, 2**32 - 1])
def test_a_wav_file_that_was_cut_off_gives_all_that_it_holds(size):
    content = wav(format_chunk(), chunk(b"data", SHORTS, size))
    for end in 44, 47, 301, 1003, len(content):
        assert np.array_equal(opened("a.wav", content[:end]).samples, NOISE[: (end - 44) // 4])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (wav(format_chunk(channels=1), chunk(b"data", SHORTS)), "it has 1 channel,"),
        (wav(format_chunk(encoding=7, bits=8), chunk(b"data", SHORTS)), "encoding 7"),
        (wav(chunk(b"data", SHORTS)), "does not say how"),
        (wav(format_chunk())[:30], "cut off inside its WAV header"),
        (SHORTS, "no WAV header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_wav_file_is_named(content, cause):
    with pytest.raises(ValueError, match=f"a.wav: .*{cause}"):
        opened("a.wav", content)
