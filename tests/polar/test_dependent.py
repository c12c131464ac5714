"""Frozen bits that depend on earlier data, against convolution and brute force."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

import gr_pcm
from references import generator_matrix, random_code, transmit, wrong_frames


def u_of(code, bits):
    planes = code.encode(bits)[:, None] >> np.arange(code.m)[::-1, None] & 1
    return planes @ generator_matrix(code.n) % 2


def with_dependent_bits(code, count, seed=0, parities="random"):
    dependent = np.zeros(code.frozen.size, bool)
    dependent[np.random.default_rng(seed).permutation(np.flatnonzero(code.frozen))[:count]] = True
    fields = code.points, code.labeling, code.frozen, code.frozen_values, code.crc
    return gr_pcm.Code(*fields, dependent=dependent.reshape(code.frozen.shape), parities=parities)


@pytest.mark.parametrize("count", [1, 17, 64, 65, 200])
def test_each_is_its_frozen_value_plus_its_parity_of_earlier_data(count):
    code = with_dependent_bits(random_code(0, 3, 128, 150, "crc8"), count)
    u = u_of(code, np.random.default_rng(1).integers(0, 2, (20, code.k)))
    expected = (u[:, code.data] @ code.parities.T + code.frozen_values[code.dependent]) % 2
    assert np.array_equal(u[:, code.dependent], expected)
    fixed = code.frozen & ~code.dependent
    assert (u[:, fixed] == code.frozen_values[fixed]).all()
    earlier = np.flatnonzero(code.data) < np.flatnonzero(code.dependent)[:, None]
    assert not code.parities[~earlier].any()
    assert 0.35 < code.parities[earlier].mean() < 0.65


def test_a_polynomial_gives_the_codewords_of_a_pac_code():
    frozen = np.array([bin(i).count("1") < 3 for i in range(16)])
    code = gr_pcm.Code("2pam", [0, 1], frozen, "zeros", dependent=frozen, parities=0o133)
    payloads = np.array(list(product([0, 1], repeat=code.k)))
    v = np.zeros((len(payloads), 16), int)
    v[:, ~frozen] = payloads
    u = np.array([np.convolve(row, [1, 0, 1, 1, 0, 1, 1])[:16] for row in v])
    expected = {tuple(word) for word in u @ generator_matrix(16) % 2}
    assert {tuple(word) for word in code.encode(payloads)} == expected
    assert expected != {tuple(word) for word in v @ generator_matrix(16) % 2}


@pytest.mark.parametrize("method", ["vector", "plain"])
@pytest.mark.parametrize(("n", "data_bits"), [(8, 3), (32, 5), (64, 7)])
def test_a_list_of_all_codewords_is_maximum_likelihood(n, data_bits, method):
    code = with_dependent_bits(random_code(2, 1, n, data_bits), n)
    payloads = np.array(list(product([0, 1], repeat=code.k)))
    _, received, noise_var = transmit(code, -3, 200)
    likeliest = payloads[np.argmax(received @ code.modulate(payloads).T, axis=1)]
    result = gr_pcm.Decoder(code, 1 << data_bits, method=method).decode(received, noise_var)
    assert (result.bits == likeliest).all(axis=1).mean() > 0.98  # Rounding may break a near-tie.


@pytest.mark.parametrize("list_size", [1, 4, 32, 70])
def test_the_vector_kernel_agrees_with_the_plain_decoder(list_size):
    code = gr_pcm.design(128, 128, "4pam", crc="crc6", dependent=70)
    bits, received, noise_var = transmit(code, 2.8, 400)
    vector, plain = (
        wrong_frames(gr_pcm.Decoder(code, list_size, method=one).decode(received, noise_var), bits)
        for one in ("vector", "plain")
    )
    assert 20 < plain.sum() < 300
    assert (vector != plain).sum() < 0.25 * plain.sum()


def test_they_lower_a_lists_error_rate():
    errors = [
        gr_pcm.simulate(code, 3.6, errors=10**6, max_frames=30_000).points[0].frame_errors
        for code in (gr_pcm.design(constellation="4pam", dependent=count) for count in (0, 64))
    ]
    assert errors[1] < binom.ppf(1e-3, sum(errors), 0.5)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"dependent": [0, 1, 0, 0]}, "only frozen positions"),
        ({"dependent": [1, 0]}, "dependent must have shape"),
        ({"dependent": [0, 0, 1, 0], "parities": [[0, 1]]}, "decoded after it"),
        ({"dependent": [0, 0, 1, 0], "parities": [[1]]}, "parities must have shape"),
        ({"dependent": [0, 0, 1, 0], "parities": "pac"}, "parities must be"),
        ({"dependent": [0, 0, 1, 0], "parities": -3}, "polynomial"),
    ],
)
def test_a_wrong_dependence_is_refused(fields, cause):
    with pytest.raises(ValueError, match=cause):
        gr_pcm.Code("2pam", [0, 1], [1, 0, 1, 0], **fields)


def test_dependent_bits_before_all_data_cost_a_list_nothing():
    plain = gr_pcm.preset("k512-n2048")
    first_data = plain.data.argmax()
    dependent = np.zeros_like(plain.frozen)
    dependent[0, :first_data:2][-256:] = True
    code = gr_pcm.Code("2pam", [0, 1], plain.frozen, crc="crc16", dependent=dependent)
    random = np.random.default_rng(0)
    bits = random.integers(0, 2, (100, code.k))
    received = code.modulate(bits) + random.normal(0, 1.5**0.5, (100, code.n))
    assert np.array_equal(gr_pcm.Decoder(code, adaptive=False).decode(received, 1.5).bits, bits)
