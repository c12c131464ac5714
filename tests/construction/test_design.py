import hashlib

import numpy as np
import pytest

import gr_pcm
from gr_pcm.construction import design as design_module
from gr_pcm.construction.prediction import Frame
from gr_pcm.modulation.labeling import labeling_classes
from references import transmit, wrong_frames


def test_the_papers_code_is_set_partitioning_designed_at_4_db():
    code = gr_pcm.design()
    assert code.labeling.tolist() == [0, 4, 2, 6, 1, 5, 3, 7]
    assert code == gr_pcm.preset("paper") == gr_pcm.design(ebn0_db=4.0)
    assert gr_pcm.predict_bler(code, 4.0) == pytest.approx(0.27, abs=0.01)


@pytest.mark.parametrize("change", [{"crc": None}, {"list_size": 1}])
def test_without_a_list_to_pick_from_the_design_point_is_sc_at_1e_3(change):
    code = gr_pcm.design(labeling="set-partition", **change)
    frame = Frame(512, 16 if code.crc else 0, 512)
    ebn0_db = frame.threshold(code.labelled_points, 1e-3)
    assert gr_pcm.predict_bler(code, ebn0_db) == pytest.approx(1e-3, rel=0.01)


def test_the_search_finds_the_best_of_all_classes_where_set_partitioning_is_not():
    code, frame = gr_pcm.design(k=128, n=256, crc=None), Frame(128, 0, 256)
    assert code.labeling.tolist() != [0, 4, 2, 6, 1, 5, 3, 7]
    ebn0_db = frame.threshold(code.labelled_points, 1e-3)
    others = [code.points[list(labeling)] for labeling in labeling_classes(tuple(range(8)))]
    least = min(frame.best_bler(points, ebn0_db) for points in others)
    assert least == pytest.approx(1e-3, rel=0.001)


def test_a_binary_code_of_length_8_is_reed_muller():
    code = gr_pcm.design(4, 8, "2pam", crc=None)
    assert np.flatnonzero(~code.frozen).tolist() == [3, 5, 6, 7]


@pytest.mark.parametrize(
    ("k", "n", "constellation", "labeling"),
    [
        (1, 2, "2pam", "optimal"),
        (1, 2, "8pam", "optimal"),
        (6, 2, "8pam", "optimal"),
        (1, 4096, "64pam", "gray"),
        (96, 16, "64pam", "set-partition"),
        (20, 16, [5, -1, 0, 2], "optimal"),
    ],
)
def test_extreme_designs_work(k, n, constellation, labeling):
    code = gr_pcm.design(k, n, constellation, labeling, crc=None)
    bits, received, noise_var = transmit(code, 45, 20)
    assert (code.k, code.n) == (k, n)
    assert not wrong_frames(gr_pcm.Decoder(code).decode(received, noise_var), bits).any()


# Two radios design independently, so these must never change. Ties decide the last two.
FINGERPRINTS = [
    ({}, "4e5a490e01d7"),
    ({"k": 100, "n": 256, "list_size": 8, "crc": "crc8"}, "f9bd8bec3b1d"),
    ({"k": 512, "n": 1024, "constellation": "2pam", "list_size": 1024}, "fb287526dc00"),
    (
        {"k": 5000, "n": 2048, "constellation": "32pam", "labeling": "gray", "crc": None},
        "8a924b00702f",
    ),
    ({"k": 742, "n": 256, "crc": None}, "52a4f80a8f4a"),
    ({"labeling": "gray", "ebn0_db": 40}, "6a7e91e5898b"),
]


@pytest.mark.parametrize(("arguments", "fingerprint"), FINGERPRINTS)
def test_designs_are_the_same_everywhere(arguments, fingerprint):
    code = gr_pcm.design(**arguments)
    parts = code.labeling, code.frozen, code.frozen_values
    content = b"".join(part.astype(np.uint8).tobytes() for part in parts)
    assert hashlib.sha256(content).hexdigest()[:12] == fingerprint


@pytest.mark.parametrize("is_writable", [True, False])
def test_a_design_is_made_once(tmp_path, monkeypatch, is_writable):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path if is_writable else tmp_path / "file"))
    first = gr_pcm.design(11, 16, "4pam")
    monkeypatch.setattr(design_module, "optimal_labeling", None)
    assert gr_pcm.design(11, 16, "4pam") == first
    assert gr_pcm.design(11, 16, "4pam", bit_reversal=True).bit_reversal


def test_a_damaged_cache_is_designed_again(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    first = gr_pcm.design(12, 16, "4pam")
    (cached,) = (tmp_path / "gr-pcm").iterdir()
    cached.write_text("{")
    assert gr_pcm.design(12, 16, "4pam") == first
