import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import logsumexp
from scipy.stats import norm

import gr_pcm
from gr_pcm.modulation.constellation import constellation_points
from gr_pcm.modulation.labeling import labeling_classes


def pam_capacity(name, noise_var):
    points, deviation = constellation_points(name), noise_var**0.5

    def surprise(y):
        density = norm.pdf(y, points, deviation).mean()
        return -density * np.log2(density)

    return quad(surprise, -6, 6)[0] - norm.entropy(scale=deviation) / np.log(2)


def test_the_chain_rule_holds_for_every_class():
    capacity = pam_capacity("8pam", 0.16)
    for labeling in labeling_classes(tuple(range(8))):
        assert abs(sum(gr_pcm.level_capacities("8pam", labeling, 0.16)) - capacity) < 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_square_qam_is_two_pams_whatever_the_labeling(seed):
    levels = gr_pcm.level_capacities("16qam", np.random.default_rng(seed).permutation(16), 0.1)
    assert sum(levels) == pytest.approx(2 * pam_capacity("4pam", 0.1), abs=1e-6)
    assert gr_pcm.capacity("16qam", 0.1) == pytest.approx(sum(levels), abs=1e-6)


def test_bicm_capacity_against_monte_carlo():
    gray, random = [0, 1, 3, 2, 7, 6, 4, 5], np.random.default_rng(0)
    points, labels = constellation_points("8psk")[gray], random.integers(0, 8, 100_000)
    received = points[labels] + random.normal(0, 0.5, 2 * len(labels)).view(complex)
    likelihood = -(abs(received[:, None] - points) ** 2) / 0.5
    information = sum(
        logsumexp(likelihood, 1, (np.arange(8) ^ labels[:, None]) & bit == 0)
        - logsumexp(likelihood, 1)
        for bit in (1, 2, 4)
    ) / np.log(2)
    margin = 4 * information.std() / len(labels) ** 0.5
    found = gr_pcm.bicm_capacity("8psk", "gray", 0.5)
    assert found == pytest.approx(3 + information.mean(), abs=margin)
    assert found < gr_pcm.capacity("8psk", 0.5) - margin


@pytest.mark.parametrize(
    ("k", "constellation", "expected"),
    [
        (512, "8pam", (2.02, 3.11, 2.76)),
        (1024, "8pam", (6.60, 7.49, 6.57)),
        (1536, "16pam", (11.39, 12.22, 11.01)),
    ],
)
def test_limits_match_an_independent_computation(k, constellation, expected):
    found = (
        gr_pcm.shannon_limit(k, 512, constellation),
        gr_pcm.normal_approximation(k, 512, constellation),
        gr_pcm.normal_approximation(k, 512),
    )
    assert found == pytest.approx(expected, abs=0.006)


def test_known_shannon_limits():
    assert gr_pcm.shannon_limit(1, 2, "2pam") == pytest.approx(0.187, abs=1e-3)
    assert gr_pcm.shannon_limit(1, 1, "complex-gaussian") == pytest.approx(0, abs=1e-5)
    assert gr_pcm.shannon_limit(1, 10**6) == pytest.approx(10 * np.log10(np.log(2)), abs=1e-4)
    assert gr_pcm.shannon_limit(3, 1, "8pam") == np.inf


def test_polar_rate_is_that_of_the_last_code_that_meets_the_target():
    k = round(256 * gr_pcm.polar_rate(256, gr_pcm.capacity("2pam", 0.5)))

    def bler(k):
        ebn0_db = 10 * np.log10(256 / k)
        return gr_pcm.predict_bler(
            gr_pcm.design(k, 256, "2pam", crc=None, ebn0_db=ebn0_db), ebn0_db
        )

    assert bler(k) <= 1e-3 < bler(k + 1)
