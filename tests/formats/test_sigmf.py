"""SigMF recordings: pairs of files, collections and archives."""

import bz2
import gzip
import io
import json
import lzma
import os
import sys
import tarfile
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
import sigmf

from gr_pcm.formats import recording
from recordings import NOISE, is_close, opened, stored_as, tarred, zipped

pytestmark = pytest.mark.usefixtures("empty_folder")

FLOATS = stored_as("<f4")
SHORTS = stored_as("<i2")


def core(**fields):
    return {f"core:{name}": value for name, value in fields.items()}


def metadata(datatype="cf32_le", captures=(), **fields):
    document = {"global": core(datatype=datatype, **fields), "captures": list(captures)}
    return json.dumps(document).encode()


def pair(content, data=FLOATS, **options):
    Path("a.sigmf-data").write_bytes(data)
    return opened("a.sigmf-meta", content, **options)


class Unseekable(io.BytesIO):
    def tell(self):
        raise OSError


@pytest.mark.parametrize("format", [None, "cs16", "cs8"])
def test_what_is_written_is_valid_to_the_sigmf_library(format):
    with recording.writing(Path("a.b.sigmf-meta"), 1e6, 433e6, format=format) as write:
        write(NOISE)
    theirs = sigmf.sigmffile.fromfile("a.b.sigmf-meta")
    theirs.validate()
    assert theirs.get_captures()[0]["core:frequency"] == 433e6
    assert np.array_equal(theirs.read_samples(), NOISE)
    theirs.archive("whole.sigmf")
    for found in opened("a.b.sigmf-data"), opened("whole.sigmf"):
        assert np.array_equal(found.samples, NOISE)
        assert (found.rate, found.frequency, found.notes) == (1e6, 433e6, [])


def test_every_complex_datatype_is_read_without_the_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "sigmf", None)
    for name in "f32", "f64", "i32", "i16", "u32", "u16", "i8", "u8":
        for ending, order in ("_le", "<"), ("_be", ">"), ("", "<"):
            data = stored_as(f"{order}{name[0]}{int(name[1:]) // 8}")
            assert is_close(pair(metadata(f"c{name}{ending}"), data).samples)


@pytest.mark.parametrize(("offset", "first"), [(0, 0), (5000, 5000), (5000, 0)])
def test_each_captures_header_and_the_trailer_are_left_out(offset, first):
    Path("a.dat").write_bytes(b"abc" + SHORTS[:400] + b"defgh" + SHORTS[400:] + b"trailer")
    captures = [
        core(sample_start=first, header_bytes=3, global_index=70),
        core(sample_start=first + 50),
        core(sample_start=first + 100, header_bytes=5, global_index=177),
    ]
    found = pair(metadata("ci16_le", captures, offset=offset, dataset="a.dat", trailing_bytes=7))
    assert np.array_equal(found.samples, NOISE)
    assert found.notes == ["Its recorder lost 7 samples between captures"]


def test_channels_are_read_one_after_another():
    expected = np.concatenate([NOISE[0::3], NOISE[1::3], NOISE[2::3]])
    content = metadata(num_channels=3)
    assert np.array_equal(pair(content).samples, expected)
    archive = tarred({"a.sigmf-meta": content, "a.sigmf-data": FLOATS})
    assert np.array_equal(opened("a.sigmf", archive).samples, expected)
    assert np.array_equal(pair(metadata("ri16_le", num_channels=2), SHORTS).samples, NOISE)


@pytest.mark.parametrize(
    "content",
    [
        b'{"_metadata": %s}' % metadata("ci16"),
        b"[%s]" % metadata("ci16_le"),
        b'{"global": {"core:datatype": "ci16_le", "core:sample_rate": "fast"}, "captures": null}',
        b'{"global": {}}',
        '// Mine\r\n{"global": {"core:datatype": "ci16_le",}}'.encode("utf-16"),
        metadata("ci16_le", dataset="renamed.sigmf-data", metadata_only=True),
    ],
)
def test_metadata_that_is_wrapped_or_incomplete(content):
    assert np.array_equal(pair(content, SHORTS).samples, NOISE)


def test_metadata_that_is_cut_off_or_missing_gives_the_samples_and_a_note():
    content = metadata("ci16_le", sample_rate=1234)
    for end in range(0, len(content), 3):
        found = pair(content[:end], SHORTS + b"x")
        assert np.array_equal(found.samples, NOISE)
        assert ("cut off" in found.notes[0], found.rate in (None, 1234)) == (True, True)
    assert "metadata is missing" in opened("b.sigmf-data", SHORTS).notes[0]


def test_a_wrong_datatype_can_be_overruled():
    data = stored_as("<f8") * 2
    assert pair(metadata("cf32"), data).apparent_format == "cf64"
    assert np.array_equal(pair(metadata("cf32"), data, format="cf64").samples[:300], NOISE)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"captures": []}', '"global" object is missing'),
        (b"no metadata", "not valid JSON"),
        (metadata("rf32_le"), "real samples"),
        (metadata(4), "core:datatype must be"),
        (metadata(num_channels=10**9), "the most is 64"),
        (metadata(trailing_bytes=-1), "core:trailing_bytes must be"),
        (metadata(captures=[7]), '"captures" must be'),
        (metadata(dataset=".."), "in the same folder"),
        (metadata(metadata_only=True), "core:metadata_only"),
    ],
)
def test_bad_metadata_is_named(content, cause):
    with pytest.raises(ValueError, match=f"a.sigmf-meta: .*{cause}"):
        opened("a.sigmf-meta", content)


def test_metadata_leads_to_no_other_folder():
    Path("inner").mkdir()
    Path("secret").write_bytes(FLOATS)
    for name in "../secret", "..\\secret", str(Path("secret").resolve()):
        with pytest.raises(FileNotFoundError, match="inner/secret"):
            opened("inner/a.sigmf-meta", metadata(dataset=name))


def test_a_collection():
    pair(metadata())
    Path("b.sigmf-meta").write_bytes(metadata("ci16_le"))
    Path("b.sigmf-data").write_bytes(SHORTS[:400])
    listed = core(streams=[["b", "hash"], {"name": "absent"}, {"name": "a"}])
    found = opened("all.sigmf-collection", json.dumps({"collection": listed}).encode())
    assert np.array_equal(found.samples, np.concatenate([NOISE[:100], NOISE]))
    assert "absent" in found.notes[0]


TWO_RECORDINGS = {
    "x/._a.sigmf-data": b"attributes",
    "x/a.sigmf-data": FLOATS,
    "x/a.sigmf-meta": metadata(),
    "README": b"text",
    "../y/a.sigmf-meta": metadata("ci16_be", [core(header_bytes=1)], dataset="b", trailing_bytes=4),
    "../y/b": b"h" + stored_as(">i2", -NOISE) + b"tail",
}
TAR = tarred(TWO_RECORDINGS)
ARCHIVES = {
    "a.sigmf": TAR,
    "a.sigmf.gz": gzip.compress(TAR[:1000]) + gzip.compress(TAR[1000:]),
    "a.sigmf.xz": lzma.compress(TAR, preset=0),
    "a.tar.bz2": bz2.compress(TAR),
    "a.sigmf.zip": zipped(TWO_RECORDINGS),
    "stored.zip": zipped(TWO_RECORDINGS, zipfile.ZIP_STORED),
    "streamed.zip": zipped(TWO_RECORDINGS, file_type=Unseekable),
}


@pytest.mark.parametrize("name", ARCHIVES)
def test_an_archive_of_two_recordings_in_a_file_or_a_pipe(monkeypatch, name):
    expected = np.concatenate([NOISE, -NOISE])
    assert np.array_equal(opened(name, ARCHIVES[name]).samples, expected)
    read_end, write_end = os.pipe()
    with os.fdopen(write_end, "wb") as pipe:
        pipe.write(ARCHIVES[name])
    with os.fdopen(read_end) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        assert np.array_equal(opened("-").samples, expected)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kind", ["tar", "gz", "xz", "zip"])
def test_an_archive_that_is_cut_off_gives_all_that_it_holds(kind, order):
    files = dict([("a.sigmf-meta", metadata()), ("a.sigmf-data", FLOATS)][::order])
    tar = tarred(files).rstrip(b"\0") + bytes(9)
    content, unpack = {
        "tar": (tar, bytes),
        "gz": (gzip.compress(tar), lambda part: zlib.decompressobj(31).decompress(part)),
        "xz": (lzma.compress(tar, preset=0), lambda part: lzma.LZMADecompressor().decompress(part)),
        "zip": (zipped(files, zipfile.ZIP_STORED), bytes),
    }[kind]
    start = unpack(content).index(FLOATS)
    for end in range(0, len(content), len(content) // 40):
        held = NOISE[: max(len(unpack(content[:end])) - start, 0) // 8]
        try:
            samples = opened("a.sigmf", content[:end]).samples
        except ValueError:
            samples = NOISE[:0]
        assert np.array_equal(samples, held)


def test_sizes_in_an_archive_claim_no_memory():
    entry = tarfile.TarInfo("long name")
    entry.type, entry.size = tarfile.GNUTYPE_LONGNAME, 2**32
    with pytest.raises(ValueError, match="larger than 16 MiB"):
        opened("a.sigmf", entry.tobuf())
    content = bytearray(lzma.compress(TAR, preset=0))
    content[16] = 40  # The first block asks for a dictionary of 4 GiB.
    content[20:24] = zlib.crc32(content[12:20]).to_bytes(4, "little")
    with pytest.raises(ValueError, match="Memory usage limit"):
        opened("a.sigmf", bytes(content))
