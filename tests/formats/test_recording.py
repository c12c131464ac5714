"""Recordings of samples, raw and in SigMF."""

import json

import numpy as np
import pytest
import sigmf

from gr_pcm.formats import recording

SAMPLES = np.array([0.5 - 0.25j, -1 + 0.75j, 0.125j], np.complex64)


def read(path):
    with recording.reading(path) as pieces:
        return np.concatenate(list(pieces))


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("a.cf32", np.array([0.5, -0.25, -1, 0.75, 0, 0.125], "<f4")),
        ("a.CS16", np.array([16384, -8192, -32768, 24576, 0, 4096], "<i2")),
        ("a.cs8", np.array([64, -32, -128, 96, 0, 16], "i1")),
        ("a.cu8", np.array([192, 96, 0, 224, 128, 144], "u1")),
    ],
)
def test_raw_recordings(tmp_path, name, stored):
    with recording.writing(tmp_path / name, None, None) as write:
        write(SAMPLES)
    assert (tmp_path / name).read_bytes() == stored.tobytes()
    (tmp_path / name).write_bytes(stored.tobytes() + b"\1")
    assert read(tmp_path / name) == pytest.approx(SAMPLES, abs=0.006)


def test_sigmf_is_valid_to_its_own_library(tmp_path):
    with recording.writing(tmp_path / "a.b.sigmf-meta", 1e6, 433e6) as write:
        write(SAMPLES)
    theirs = sigmf.sigmffile.fromfile(str(tmp_path / "a.b.sigmf-meta"))
    theirs.validate()
    assert theirs.get_captures()[0]["core:frequency"] == 433e6
    theirs.archive(str(tmp_path / "whole.sigmf"))
    for found in (
        theirs.read_samples(),
        read(tmp_path / "a.b.sigmf-data"),
        read(tmp_path / "whole.sigmf"),
    ):
        assert np.array_equal(found, SAMPLES)


def test_sigmf_of_integers_with_metadata_from_an_editor(tmp_path):
    (SAMPLES.view(np.float32) * 32768).astype(">i2").tofile(tmp_path / "a.sigmf-data")
    text = '// Mine\r\n{"global": {"core:datatype": "ci16_be",}, "captures": [], "annotations": []}'
    (tmp_path / "a.sigmf-meta").write_text(text, "utf-16")
    assert np.array_equal(read(tmp_path / "a.sigmf-meta"), SAMPLES)


@pytest.mark.parametrize(
    "fields", [{"core:datatype": "rf32_le"}, {"core:datatype": "x"}, None, {"core:datatype": 4}]
)
def test_bad_sigmf_is_named(tmp_path, fields):
    SAMPLES.tofile(tmp_path / "a.sigmf-data")
    (tmp_path / "a.sigmf-meta").write_text(json.dumps({"global": fields}))
    with pytest.raises(ValueError, match=r"a\.sigmf-meta: "):
        read(tmp_path / "a.sigmf-meta")
