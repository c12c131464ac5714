import numpy as np
import pytest

import gr_pcm
from gr_pcm.construction import design as design_module
from gr_pcm.construction.frame import FrameSpec
from gr_pcm.construction.list_without_crc import lightest_codewords
from gr_pcm.modulation.labeling import labeling_classes
from references import generator_matrix, transmit, wrong_frames


def test_the_papers_code_is_set_partitioning_designed_at_4_db():
    code = gr_pcm.design()
    assert code.labeling.tolist() == [0, 4, 2, 6, 1, 5, 3, 7]
    assert code == gr_pcm.preset("paper") == gr_pcm.design(ebn0_db=4.0)
    assert gr_pcm.predict_bler(code, 4.0) == pytest.approx(0.27, abs=0.01)


@pytest.mark.parametrize("change", [{"crc": None}, {"list_size": 1}])
def test_without_a_list_to_pick_from_the_design_point_is_sc_at_1e_3(change):
    code = gr_pcm.design(labeling="set-partition", **change)
    frame = FrameSpec(512, 16 if code.crc else 0, 512)
    ebn0_db = frame.threshold(code.labelled_points, 1e-3)
    assert gr_pcm.predict_bler(code, ebn0_db) == pytest.approx(1e-3, rel=0.01)


def test_the_search_finds_the_best_of_all_classes_where_set_partitioning_is_not():
    code, frame = gr_pcm.design(k=128, n=256, crc=None), FrameSpec(128, 0, 256)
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
        (1, 3, "qpsk", "optimal"),
        (9, 3, "8psk", "optimal"),
        (1, 33, "8pam", "optimal"),
        (40, 5, "256qam", "gray"),
        (100, 65, "128qam", "set-partition"),
        (30, 17, [0, 1j, 1, 3 + 2j], "optimal"),
    ],
)
def test_extreme_designs_work(k, n, constellation, labeling):
    code = gr_pcm.design(k, n, constellation, labeling, crc=None)
    bits, received, noise_var = transmit(code, 45, 20)
    assert (code.k, code.n) == (k, n)
    assert not wrong_frames(gr_pcm.Decoder(code).decode(received, noise_var), bits).any()


@pytest.mark.parametrize(("k", "n", "constellation"), [(256, 128, "16pam"), (200, 100, "32apsk")])
def test_the_quick_search_is_no_worse_than_set_partitioning(k, n, constellation):
    optimal, partition = (
        gr_pcm.required_ebn0_db(gr_pcm.design(k, n, constellation, labeling, crc=None))
        for labeling in ("optimal", "set-partition")
    )
    assert optimal <= partition + 1e-3


@pytest.mark.parametrize(("k", "is_shortened"), [(20, False), (240, True)])
def test_low_rates_are_punctured_and_high_ones_shortened(k, is_shortened):
    code = gr_pcm.design(k, 300, "2pam", crc=None)
    assert code.frozen.shape == (1, 512)
    assert code.frozen[0, 300:].all() == is_shortened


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


def test_construction_1_says_that_it_ignores_a_list_with_no_crc_and_2_designs_for_it():
    frame = {"k": 256, "n": 256, "constellation": "4pam", "crc": None, "dependent": 64}
    with pytest.warns(UserWarning, match="Construction 2 designs for the list"):
        first = gr_pcm.design(**frame)
    by_list = [gr_pcm.design(**frame, list_size=size, construction=2) for size in (1, 2, 32)]
    assert first == by_list[0] == gr_pcm.design(**frame, list_size=1)
    assert len(set(by_list)) == 3
    old, new = (gr_pcm.simulate(code, 3.7, errors=80).points[0] for code in (first, by_list[2]))
    assert new.interval[1] < old.interval[0]


def test_with_a_crc_both_constructions_agree():
    assert gr_pcm.design(40, 32, "4pam", construction=2) == gr_pcm.design(40, 32, "4pam")


def test_the_lightest_codewords_of_each_position_are_those_that_brute_force_counts():
    inputs = np.arange(1, 1 << 16)[:, None] >> np.arange(16) & 1
    weights, firsts = (inputs @ generator_matrix(16) % 2).sum(axis=1), inputs.argmax(axis=1)
    lightest_rows = np.where(inputs, generator_matrix(16).sum(axis=1), 16).min(axis=1)
    is_lightest = (weights == lightest_rows) & (weights == generator_matrix(16).sum(axis=1)[firsts])
    assert lightest_codewords(16).tolist() == np.bincount(firsts[is_lightest]).tolist()


@pytest.mark.parametrize(
    "frame",
    [
        {"k": 1, "n": 2, "constellation": "2pam"},
        {"k": 96, "n": 32, "labeling": "gray"},
        {"k": 20, "n": 300, "constellation": "2pam"},
        {"k": 70, "n": 50, "constellation": "4pam", "labeling": "gray", "channel": "rician:9"},
        {"k": 60, "n": 50, "constellation": "4pam", "shaping": 9, "dependent": 8, "ebn0_db": 200},
    ],
)
def test_construction_2_takes_any_frame(frame):
    code = gr_pcm.design(**frame, crc=None, list_size=1024, construction=2)
    bits, received, noise_var = transmit(code, 40, 10)
    assert not wrong_frames(gr_pcm.Decoder(code).decode(received, noise_var), bits).any()
