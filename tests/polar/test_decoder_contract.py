"""What `ListDecoder` promises, held against every decoder in the table of methods."""

from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest

import gr_pcm
from gr_pcm.codec.code import binary_part
from gr_pcm.polar.decoders.methods import METHODS
from references import generator_matrix, random_code, transmit

pytestmark = pytest.mark.parametrize("method", METHODS)

LIST_SIZES = [1, 5, 40]


@pytest.fixture(scope="module")
def code():
    """It has three levels, unsent positions, a CRC, shaping bits and dependent bits."""
    return gr_pcm.design(60, 50, "8pam", "set-partition", "crc16", shaping=9, dependent=12)


def soft_frames(code, ebn0_db, frames):
    bits, received, noise_var = transmit(code, ebn0_db, frames)
    return bits, np.ascontiguousarray(gr_pcm.demap(code, received, noise_var).swapaxes(1, 2))


def decode(decoder, soft, bit_count, gain=1.0, offsets=None):
    # These values are wrong, so that whatever the decoder does not write shows.
    bits = np.full((len(soft), bit_count), 7, np.uint8)
    ok = np.arange(len(soft)) % 2 == 0
    decoder.decode_into(soft, gain, bits, ok, offsets)
    return bits, ok


def assert_same(result, other):
    assert np.array_equal(result[0], other[0])
    assert np.array_equal(result[1], other[1])


@pytest.mark.parametrize("list_size", LIST_SIZES)
def test_clean_frames_come_back_and_the_input_is_left_alone(code, method, list_size):
    decoder = METHODS[method](binary_part(code), list_size)
    assert decoder.list_size == list_size
    sent, soft = soft_frames(code, 20, decoder.parallel_frames + 3)
    before = soft.copy()
    bits, ok = decode(decoder, soft, code.k)
    assert np.array_equal(bits, sent)
    assert ok.all()
    assert np.array_equal(soft, before)


@pytest.mark.parametrize("list_size", LIST_SIZES)
def test_offsets_on_the_labels_are_taken_out(code, method, list_size):
    random = np.random.default_rng(0)
    sent = random.integers(0, 2, (35, code.k))
    offsets = random.integers(0, 8, (35, code.n), np.uint8)
    received = code.labelled_points[code.encode(sent) ^ offsets]
    soft = np.ascontiguousarray(gr_pcm.demap(code, received, 0.005).swapaxes(1, 2))
    bits, ok = decode(METHODS[method](binary_part(code), list_size), soft, code.k, offsets=offsets)
    assert np.array_equal(bits, sent)
    assert ok.all()


def test_the_payload_is_followed_by_the_shaping_bits_and_then_the_crc(method):
    code = gr_pcm.design(40, 64, "4pam", "set-partition", "crc8", shaping=9)
    sent, soft = soft_frames(code, 20, 5)
    codewords = (code.encode(sent)[:, None] >> np.array([[1], [0]])) & 1
    u = codewords @ generator_matrix(64) % 2
    expected = np.hstack([sent, u[:, -1, code.shaping], u[:, code.data][:, code.k :]])
    bits, _ = decode(METHODS[method](binary_part(code), 4), soft, code.k + 9 + 8)
    assert np.array_equal(bits, expected)


@pytest.mark.parametrize("list_size", LIST_SIZES)
def test_a_frame_depends_on_neither_its_batch_nor_other_threads(code, method, list_size):
    decoder = METHODS[method](binary_part(code), list_size)
    _, soft = soft_frames(code, 5, 36)
    together = decode(decoder, soft, code.k)
    assert 0 < together[1].sum() < 36
    with ThreadPoolExecutor(3) as pool:
        pieces = list(
            pool.map(lambda piece: decode(decoder, piece, code.k), np.split(soft, [1, 8]))
        )
    assert_same(together, [np.concatenate(part) for part in zip(*pieces)])


def test_the_gain_multiplies_the_soft_values(code, method):
    decoder = METHODS[method](binary_part(code), 4)
    _, soft = soft_frames(code, 5, 30)
    assert_same(decode(decoder, soft / -8, code.k, gain=-8.0), decode(decoder, soft, code.k))


@pytest.mark.parametrize("erasure", [np.nan, np.inf, -np.inf])
def test_a_value_that_is_not_finite_counts_as_zero(code, method, erasure):
    decoder = METHODS[method](binary_part(code), 4)
    _, soft = soft_frames(code, 8, 30)
    erased = soft.copy()
    erased[..., ::9] = erasure
    soft[..., ::9] = 0
    assert_same(decode(decoder, erased, code.k), decode(decoder, soft, code.k))


def test_a_wholly_erased_frame_is_not_ok_even_without_a_crc(method):
    code = random_code(0, 2, 16, 10)
    _, soft = soft_frames(code, 10, 4)
    soft[0] = np.nan
    soft[2] = 0
    _, ok = decode(METHODS[method](binary_part(code), 4), soft, code.k)
    assert ok.tolist() == [False, True, False, True]


@pytest.mark.parametrize("list_size", [1, 2, 3, 7, 8, 17, 32, 33, 50, 64])
def test_the_crc_picks_from_exactly_the_likeliest_words(method, list_size):
    """With no frozen bits a list holds the likeliest words, and of them only one passes the CRC."""
    code = gr_pcm.Code("2pam", [0, 1], np.zeros(16), crc="crc12")
    sent = code.modulate([1, 0, 1, 1])
    ranks = np.arange(70)
    # Flipping position i costs 2^i, so the word with the flips of `rank` is that far down the list.
    flips = (ranks[:, None] >> np.arange(16)) & 1
    llrs = 16 * sent * (1 - 2 * flips) * np.minimum(2.0 ** np.arange(16), 128)
    soft = llrs[:, None].astype(np.float32)
    bits, ok = decode(METHODS[method](binary_part(code), list_size), soft, code.k)
    assert ok.tolist() == (ranks < list_size).tolist()
    assert (bits[ok] == [1, 0, 1, 1]).all()


def test_without_a_crc_a_list_of_all_codewords_gives_the_likeliest(method):
    code = random_code(2, 1, 32, 5)
    payloads = np.array(list(product([0, 1], repeat=code.k)))
    _, soft = soft_frames(code, -3, 100)
    correlations = soft[:, 0] @ (2.0 * code.encode(payloads) - 1).T
    bits, _ = decode(METHODS[method](binary_part(code), 32), soft, code.k)
    chosen = correlations[np.arange(100), bits @ (1 << np.arange(code.k)[::-1])]
    # Rounding may swap two words that are all but equally likely.
    np.testing.assert_allclose(chosen, correlations.max(axis=1), atol=0.05)
