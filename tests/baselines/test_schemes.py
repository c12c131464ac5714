"""What holds for every scheme, and for BIPCM."""

import pickle

import numpy as np
import pytest

import gr_pcm
from gr_pcm.analysis.densities import multilevel_channel
from gr_pcm.analysis.level import polar_step
from gr_pcm.channels import Awgn, Rayleigh
from gr_pcm.simulation.scheme import Pcm
from gr_pcm.simulation.trial import Trial
from references import generator_matrix, is_plausible

SCHEMES = {
    "pcm": lambda *frame: Pcm(gr_pcm.design(*frame, "gray"), 8, True),
    "bipcm": lambda *frame: gr_pcm.Bipcm(*frame, list_size=8),
    "turbo": gr_pcm.Bitcm,
}


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize(
    ("frame", "channel"),
    [((40, 101, "2pam"), Awgn()), ((64, 64, "8pam"), Rayleigh()), ((99, 50, "16qam"), Awgn())],
)
def test_a_scheme_decodes_its_frames_one_by_one(name, frame, channel):
    scheme = SCHEMES[name](*frame)
    bits, received, noise_var = Trial(scheme, channel, 0, 30).frames(0, 40)
    received[3] = np.nan
    result = pickle.loads(pickle.dumps(scheme)).decode(received, noise_var)
    assert np.flatnonzero(~result.ok).tolist() == [3]
    assert np.flatnonzero((result.bits != bits).any(axis=1)).tolist() == [3]

    bits, received, noise_var = Trial(scheme, Awgn(), 0, 0).frames(0, 40)
    together = scheme.decode(received, noise_var).bits
    assert (together != bits).any()
    assert np.array_equal(scheme.decode(received[35], noise_var).bits, together[35])


def test_bipcm_is_the_kernel_times_the_binary_transform():
    scheme = gr_pcm.Bipcm(20, 16, crc=None)
    bits = np.random.default_rng(0).integers(0, 2, 20)
    levels = scheme._decoder.code
    u = levels.frozen_values.copy()
    u[~levels.frozen] = bits
    expected = u.ravel() @ np.kron([[1, 0, 0], [1, 1, 0], [1, 0, 1]], generator_matrix(16)) % 2
    sent = scheme.encode(bits) >> np.array([[2], [1], [0]]) & 1
    assert np.array_equal(sent.ravel()[scheme._deinterleaver], expected)
    assert (scheme._deinterleaver.reshape(3, 16) // 16).T.tolist() == [list(scheme.assignment)] * 16


def test_a_polar_step_keeps_the_sum_of_capacities():
    a, b = (multilevel_channel(np.array([-1.0, 1.0]), noise).levels[0] for noise in (0.5, 2.0))
    worse, better = polar_step(a, b)
    assert worse.capacity + better.capacity == pytest.approx(a.capacity + b.capacity, abs=1e-3)
    assert worse.capacity < b.capacity < a.capacity < better.capacity


def test_bipcm_under_sc_meets_the_gaussian_approximations_threshold():
    (point,) = gr_pcm.simulate(gr_pcm.Bipcm(crc=None, list_size=1), 6.8, errors=50).points
    assert is_plausible(point.frame_errors, point.frames, 5e-4, 1.2e-3)
