"""The plain decoder against brute force."""

from itertools import product

import numpy as np
import pytest
from scipy.special import logsumexp

import gr_pcm
from references import random_code, transmit


def log_likelihoods(code, received, noise_var):
    """Every payload, and its likelihood for each frame."""
    payloads = np.array(list(product([0, 1], repeat=code.k)))
    distances = ((received[:, None] - code.modulate(payloads)) ** 2).sum(axis=-1)
    return payloads, -distances / (2 * noise_var)


@pytest.mark.parametrize("method", ["plain", "exact"])
@pytest.mark.parametrize(
    ("m", "n", "data_bits", "crc"),
    [(1, 16, 5, None), (2, 8, 5, None), (3, 4, 6, None), (4, 2, 5, None), (2, 8, 9, "crc6")],
)
@pytest.mark.parametrize("seed", [0, 1])
def test_a_list_that_holds_every_word_is_maximum_likelihood(seed, m, n, data_bits, crc, method):
    code = random_code(seed, m, n, data_bits, crc)
    bits, received, noise_var = transmit(code, -1, 200)
    payloads, likelihoods = log_likelihoods(code, received, noise_var)
    assert (payloads[likelihoods.argmax(axis=1)] != bits).any(axis=1).sum() > 10

    result = gr_pcm.Decoder(code, 1 << data_bits, method=method).decode(received, noise_var)
    chosen = likelihoods[np.arange(200), result.bits @ (1 << np.arange(code.k)[::-1])]
    # The demapper's approximation may swap two words that are all but equally likely.
    np.testing.assert_allclose(chosen, likelihoods.max(axis=1), atol=2e-3)
    assert result.ok.all()


def test_exact_sc_takes_each_bit_by_its_posterior_given_the_earlier_ones():
    code = gr_pcm.Code("4pam", "gray", [[1, 0, 1, 0], [1, 0, 0, 0]])
    unfrozen = gr_pcm.Code("4pam", "gray", np.zeros((2, 4)))
    _, received, noise_var = transmit(code, 0, 200)
    _, likelihoods = log_likelihoods(unfrozen, received, noise_var)
    expected = []
    for remaining in likelihoods:
        u = []
        for frozen, value in zip(code.frozen.ravel(), code.frozen_values.ravel()):
            halves = remaining.reshape(2, -1)
            u.append(value if frozen else logsumexp(halves, axis=1).argmax())
            remaining = halves[u[-1]]
        expected.append(np.array(u)[~code.frozen.ravel()])
    result = gr_pcm.Decoder(code, 1, method="exact").decode(received, noise_var)
    assert np.array_equal(result.bits, expected)
