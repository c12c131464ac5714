"""Design for Rayleigh fading."""

import numpy as np
import pytest
from scipy.stats import binom

import gr_pcm
from gr_pcm.modulation.labeling import class_of
from references import is_plausible


def test_the_prediction_for_one_uncoded_bit_of_two_is_the_closed_form():
    """A repetition over two fades is maximal-ratio combining of order 2."""
    code = gr_pcm.Code("2pam", [0, 1], [True, False])
    snr = 1 / (2 * code.noise_var(10))
    p = (1 - np.sqrt(snr / (1 + snr))) / 2
    expected = p**2 * (1 + 2 * (1 - p))
    assert gr_pcm.predict_bler(code, 10, channel="rayleigh") == pytest.approx(expected, rel=0.03)


def test_the_prediction_holds_and_the_design_beats_that_for_a_gaussian_channel():
    own, other = (
        gr_pcm.design(256, 256, crc=None, list_size=1, channel=channel)
        for channel in ("rayleigh", "awgn")
    )
    at = round(gr_pcm.required_ebn0_db(own, 0.01, channel="rayleigh"), 2)
    settings = {"list_size": 1, "channel": "rayleigh", "errors": 10**6, "max_frames": 30_000}
    ours, theirs = (gr_pcm.simulate(c, at, **settings).points[0].frame_errors for c in (own, other))
    assert is_plausible(ours, 30_000, 0.008, 0.011)
    assert ours < binom.ppf(1e-3, ours + theirs, 0.5)


def test_the_labeling_search_finds_the_best_of_all_classes():
    ranking = gr_pcm.rank_labelings(48, 32, "4pam", channel="rayleigh")
    code = gr_pcm.design(48, 32, "4pam", crc=None, channel="rayleigh")
    assert class_of(tuple(code.labeling)) == class_of(ranking[0].labeling)
    assert (
        ranking[0].required_ebn0_db > gr_pcm.rank_labelings(48, 32, "4pam")[0].required_ebn0_db + 3
    )
