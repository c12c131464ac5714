from types import SimpleNamespace

import numpy as np
from scipy import stats

from gr_pcm.simulation.noise import GaussianNoise


def test_each_word_gives_its_normal_quantile_far_into_the_tails():
    random = np.random.default_rng(0)
    words = random.bit_generator.random_raw(100_000) >> random.integers(0, 64, 100_000, np.uint64)
    words[:2] = 0, 2**64 - 1
    noise = GaussianNoise(0)
    noise._words = SimpleNamespace(random_raw=lambda _: words)
    sizes = stats.norm.ppf((words >> np.uint64(1) | np.uint64(1)) / 2.0**64)
    expected = np.where(words % np.uint64(2), sizes, -sizes)
    assert expected.max() > 9
    np.testing.assert_allclose(noise.added_to(np.zeros(len(words)), 1), expected, atol=3e-5)


def test_samples_are_normal_and_uncorrelated():
    samples = (GaussianNoise(1).added_to(np.ones(2_000_000, np.float32), 4) - 1) / 2
    assert stats.kstest(samples, "norm").pvalue > 1e-3
    assert stats.binomtest(int((abs(samples) > 4).sum()), len(samples), 6.334e-5).pvalue > 1e-3
    assert stats.pearsonr(samples[1:], samples[:-1])[1] > 1e-3
