import numpy as np
import pytest

import gr_pcm
from references import exact_soft_values, random_code, transmit


@pytest.mark.parametrize("m", range(1, 7))
@pytest.mark.parametrize("noise_var", [1e3, 1, 0.1, 1e-2, 1e-4, 9e-5, 1e-7])
def test_soft_values_are_exact_within_a_fiftieth(m, noise_var):
    code = random_code(m, m, 256, 10)
    # Small LLRs lie near the midpoints between points, however little noise there is.
    random = np.random.default_rng(0)
    midpoints = random.choice(code.points, (2, 8, 256)).mean(axis=0)
    near = midpoints + random.normal(0, min(10 * noise_var, 1), midpoints.shape)
    received = np.concatenate([near, random.uniform(-4, 4, (8, 256))])
    exact = exact_soft_values(code, received, noise_var)
    assert (abs(exact) < 15).sum() > 100
    soft = gr_pcm.demap(code, received, noise_var)
    np.testing.assert_allclose(soft.clip(-15, 15), exact.clip(-15, 15), atol=0.02)


@pytest.mark.parametrize("constellation", ["bpsk", "8psk", "32apsk", "256qam", "8pam"])
@pytest.mark.parametrize("is_fading", [False, True])
def test_any_points_and_a_variance_for_each_symbol(constellation, is_fading):
    code = gr_pcm.design(20, 50, constellation, "set-partition")
    _, received, noise_var = transmit(code, 12, 6)
    if is_fading:
        noise_var = noise_var / np.random.default_rng(0).exponential(size=received.shape)
    exact = exact_soft_values(code, received, noise_var)
    soft = gr_pcm.demap(code, received, noise_var)
    np.testing.assert_allclose(soft.clip(-15, 15), exact.clip(-15, 15), atol=0.02)


def test_a_variance_that_is_not_finite_erases_its_symbol():
    code = gr_pcm.Code("2pam", [0, 1], [0, 0, 0, 0])
    assert gr_pcm.demap(code, [1] * 4, [0.5, np.inf, np.nan, 2])[:, 0].tolist() == [4, 0, 0, 1]


def test_binary_soft_values_are_ordinary_soft_bits():
    code = gr_pcm.Code("2pam", [0, 1], [0, 0])
    assert gr_pcm.demap(code, [0.5, -2], 0.25).tolist() == [[4], [-16]]


@pytest.mark.parametrize("m", [1, 3])
def test_samples_that_are_not_finite_are_erased_alone(m):
    code = random_code(0, m, 64, 10)
    _, received, noise_var = transmit(code, 10, 2)
    expected = gr_pcm.demap(code, received, noise_var)
    received[0, 3:6], expected[0, 3:6] = (np.nan, np.inf, -np.inf), 0
    assert np.array_equal(gr_pcm.demap(code, received, noise_var), expected)


@pytest.mark.parametrize("noise_var", [0, 1e-300, 1e-3, 1e300])
def test_soft_values_are_always_finite(noise_var):
    received = np.array([1e300, -1e38, 1e-300, 0, 1, 3e38, np.nan, -1])
    assert np.isfinite(gr_pcm.demap(random_code(0, 3, 8, 4), received, noise_var)).all()


@pytest.mark.parametrize("batch", [(), (0,), (2, 3)])
def test_leading_axes_are_kept(batch):
    assert gr_pcm.demap(random_code(0, 2, 8, 4), np.ones((*batch, 8)), 1).shape == (*batch, 8, 3)
