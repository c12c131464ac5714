"""The vector kernel against the plain decoder, and its fixed point at the extremes."""

import numpy as np
import pytest
from scipy.stats import binom

import gr_pcm
from references import random_code, transmit, wrong_frames

PAPER = gr_pcm.preset("paper")


def decode_both(code, list_size, received, noise_var):
    return [
        gr_pcm.Decoder(code, list_size, False, method=method).decode(received, noise_var)
        for method in ("vector", "plain")
    ]


@pytest.mark.parametrize("list_size", [*range(1, 33), 33, 64, 100, 1024])
def test_every_list_size_keeps_the_plain_decoders_paths(list_size):
    """On hopeless frames the CRC picks from the whole list, so a path more or less shows."""
    code = gr_pcm.design(40, 64, "2pam", crc="crc6" if list_size <= 32 else "crc8")
    _, received, noise_var = transmit(code, -6, 800 if list_size <= 32 else 200)
    vector, plain = decode_both(code, list_size, received, noise_var)
    # Only near-ties, which rounding breaks another way, may differ.
    assert (vector.bits == plain.bits).all(axis=1).mean() > 0.85
    assert (vector.ok != plain.ok).mean() < 0.04
    assert plain.ok.any()


@pytest.mark.parametrize("list_size", [1, 2, 3, 5, 7, 8, 12, 17, 31, 32, 33, 50, 64])
def test_the_list_holds_exactly_its_size(list_size):
    """With no frozen bits a list holds the likeliest words, and of them only one passes the CRC."""
    code = gr_pcm.Code("2pam", [0, 1], np.zeros(16), crc="crc12")
    sent = 2.0 * code.encode([1, 0, 1, 1]) - 1
    ranks = np.arange(70)
    # Flipping position i costs 2^i, so the word with the flips of `rank` is that far down the list.
    flips = ranks[:, None] >> np.arange(16) & 1
    soft = sent * (1 - 2 * flips) * np.minimum(2.0 ** np.arange(16), 128) / 16
    result = gr_pcm.Decoder(code, list_size).decode_soft(soft[..., None])
    assert result.ok.tolist() == (ranks < list_size).tolist()


@pytest.mark.parametrize(
    ("k", "n", "constellation", "labeling", "list_size", "ebn0_db"),
    [
        (512, 512, "8pam", "set-partition", 32, 3.0),
        (512, 512, "8pam", "gray", 4, 4.5),
        (512, 512, "8pam", "set-partition", 1, 4.0),
        (128, 128, "4pam", "set-partition", 96, 3.0),
        (640, 128, "64pam", "set-partition", 2, 22.5),
        (8, 2048, "2pam", "gray", 2, 4.0),
    ],
)
def test_it_loses_no_more_frames_than_the_plain_decoder(
    k, n, constellation, labeling, list_size, ebn0_db
):
    code = gr_pcm.design(k, n, constellation, labeling, list_size=list_size)
    bits, received, noise_var = transmit(code, ebn0_db, 500)
    vector, plain = (
        wrong_frames(r, bits) for r in decode_both(code, list_size, received, noise_var)
    )
    assert 25 < plain.sum() < 400
    differing = (vector != plain).sum()
    assert differing < 0.25 * plain.sum()
    assert (vector & ~plain).sum() <= binom.isf(1e-3, differing, 0.5)


@pytest.mark.parametrize("n", [2, 4, 8, 16, 32, 64, 1024])
@pytest.mark.parametrize("m", range(1, 7))
def test_any_code_comes_back_without_noise(m, n):
    for seed, data_bits in enumerate([1, m * n // 2, m * n]):
        code = random_code(seed, m, n, data_bits)
        bits = np.random.default_rng(0).integers(0, 2, (35, code.k))
        for list_size, noise_var in (1, 0), (6, 1e-5), (32, 0), (40, 1e-7):
            result = gr_pcm.Decoder(code, list_size).decode(code.modulate(bits), noise_var)
            assert np.array_equal(result.bits, bits)
            assert result.ok.all()


@pytest.mark.parametrize("ebn0_db", [10, 30, 60, 150])
@pytest.mark.parametrize("list_size", [1, 32])
def test_no_errors_with_little_noise(list_size, ebn0_db):
    bits, received, noise_var = transmit(PAPER, ebn0_db, 200)
    result = gr_pcm.Decoder(PAPER, list_size, False).decode(received, noise_var)
    assert not wrong_frames(result, bits).any()


@pytest.mark.parametrize(
    ("k", "constellation", "design_db"), [(65_536, "8pam", 3.6), (64, "2pam", 5.0)]
)
def test_the_longest_frames_decode_where_density_evolution_says(k, constellation, design_db):
    code = gr_pcm.design(k, 65_536, constellation, "set-partition", ebn0_db=design_db)
    assert 1e-6 < gr_pcm.predict_bler(code, design_db) < 1e-2
    for ebn0_db in (design_db, 30):
        bits, received, noise_var = transmit(code, ebn0_db, 6)
        for list_size in (1, 32, 64):
            result = gr_pcm.Decoder(code, list_size, False).decode(received, noise_var)
            assert not wrong_frames(result, bits).any()


@pytest.mark.parametrize("unit", [1e-20, 1e-3, 0.1, 30, 300, 1e3, 3e3, 1e20])
def test_soft_values_may_be_in_any_unit(unit):
    bits, received, noise_var = transmit(PAPER, 4.5, 100)
    soft = gr_pcm.demap(PAPER, received, noise_var) * unit
    assert not wrong_frames(gr_pcm.Decoder(PAPER).decode_soft(soft), bits).any()


def test_a_weak_level_in_large_units_is_not_taken_for_weak_symbols():
    bits, received, noise_var = transmit(PAPER, 3.3, 200)
    soft = gr_pcm.demap(PAPER, received, noise_var)
    decoder = gr_pcm.Decoder(PAPER, 8)
    as_llrs, enlarged = (wrong_frames(decoder.decode_soft(soft * unit), bits) for unit in (1, 600))
    assert 10 < enlarged.sum() <= as_llrs.sum() + 5


@pytest.mark.parametrize(
    ("name", "strong_share", "weak_esn0_db"),
    [("k512-n512-fading", 0.45, 1.0), ("k1024-n512-fading", 0.5, 9.3)],
)
def test_weak_symbols_keep_their_precision_beside_ones_40_db_stronger(
    name, strong_share, weak_esn0_db
):
    code = gr_pcm.preset(name)
    random = np.random.default_rng(0)
    bits = random.integers(0, 2, (100, code.k))
    is_strong = random.random((100, code.n)) < strong_share
    noise_var = np.where(is_strong, 1e-4, 1) * 10 ** (-weak_esn0_db / 10)
    received = random.normal(code.modulate(bits), noise_var**0.5)
    vector, plain = (wrong_frames(r, bits).sum() for r in decode_both(code, 4, received, noise_var))
    assert 10 < plain < 60
    assert vector <= plain + 5  # As hard decisions, the weak symbols lose nearly every frame.


def test_a_few_huge_values_do_not_drown_the_rest():
    code = gr_pcm.design(256, 512, "2pam")
    bits, received, noise_var = transmit(code, 3, 100)
    soft = gr_pcm.demap(code, received, noise_var).astype(float)
    soft[:, :100, 0] = 1e200 * code.modulate(bits)[:, :100]
    assert not wrong_frames(gr_pcm.Decoder(code).decode_soft(soft), bits).any()
