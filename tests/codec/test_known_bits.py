import itertools

import numpy as np
import pytest

import gr_pcm


def noisy(code, bits, noise_var, random):
    symbols = code.modulate(bits)
    parts = random.normal(0, (noise_var / (1 + code.is_complex)) ** 0.5, (2, *symbols.shape))
    return symbols + (parts[0] + 1j * parts[1] if code.is_complex else parts[0])


@pytest.mark.parametrize("method", ["vector", "plain"])
def test_a_list_that_holds_every_word_finds_the_likeliest_with_the_known_bits(method):
    random = np.random.default_rng(1)
    frozen = np.ones((1, 32), bool)
    frozen[0, [7, 11, 13, 14, 15, 19, 21, 22, 23, 25, 26, 27, 28, 29, 30, 31]] = False
    dependent = np.zeros_like(frozen)
    dependent[0, [12, 20, 24]] = True
    code = gr_pcm.Code("2pam", [0, 1], frozen, crc="crc6", dependent=dependent)
    mask = np.array([1, 1, 0, 1, 1, 0, 1, 1, 0, 1], bool)
    bits = random.integers(0, 2, (60, code.k))
    received = noisy(code, bits, 6.0, random)

    candidates = bits[:, None].repeat(8, axis=1)
    candidates[..., ~mask] = list(itertools.product([0, 1], repeat=3))
    distances = ((code.modulate(candidates) - received[:, None]) ** 2).sum(axis=-1)
    likeliest = candidates[np.arange(60), distances.argmin(axis=1)]

    decoder = gr_pcm.Decoder(code, 512, method=method)
    result = decoder.decode(received, 6.0, known_mask=mask, known_bits=bits ^ ~mask)
    assert (likeliest != bits).any()
    assert np.array_equal(result.bits, likeliest)
    assert result.ok.all()


CODES = {
    "shaped, with dependent bits": lambda: gr_pcm.preset("k1536-n512"),
    "complex, of an odd length": lambda: gr_pcm.design(k=200, n=99, constellation="16qam"),
    "bit-reversed": lambda: gr_pcm.design(k=150, n=128, constellation="4pam", bit_reversal=True),
    "binary": lambda: gr_pcm.preset("k256-n512"),
}


@pytest.mark.parametrize("kind", CODES)
@pytest.mark.parametrize("options", [{}, {"check_shaping": True, "threads": 2}, {"list_size": 64}])
def test_frames_beyond_capacity_decode_once_their_first_bits_are_known(kind, options):
    random = np.random.default_rng(2)
    code = CODES[kind]()
    bits = random.integers(0, 2, (2, 20, code.k))
    noise_var = 1.2 / (2 ** (code.k / code.n * (2 - code.is_complex)) - 1)
    received = noisy(code, bits, noise_var, random).astype("c8" if code.is_complex else "f4")
    mask = np.arange(code.k) < 0.8 * code.k
    known = {"known_mask": mask, "known_bits": bits * mask}
    decoder = gr_pcm.Decoder(code, **options)

    assert decoder.decode(received, noise_var).ok.mean() < 0.5
    result, symbols = decoder.decode_with_symbols(received, noise_var, **known)
    assert result.ok.all()
    assert np.array_equal(result.bits, bits)
    assert np.array_equal(symbols, code.modulate(bits))
    soft = gr_pcm.demap(code, received, noise_var)
    assert np.array_equal(decoder.decode_soft(soft, **known).bits, bits)


def test_a_wrong_known_bit_fails_the_frame():
    code = gr_pcm.preset("k512-n512")
    bits = np.random.default_rng(3).integers(0, 2, (20, code.k))
    mask = np.arange(code.k) % 5 == 0
    wrong = bits.copy()
    wrong[:10, 100] ^= 1
    received = code.modulate(bits)
    result = gr_pcm.Decoder(code).decode(received, 0.2, known_mask=mask, known_bits=wrong)
    assert result.ok.tolist() == [False] * 10 + [True] * 10
    assert np.array_equal(result.bits[:, mask], wrong[:, mask])


@pytest.mark.parametrize("crc", ["crc16", None])
@pytest.mark.parametrize("is_known", [False, True])
def test_none_or_all_of_the_bits_may_be_known(is_known, crc):
    code = gr_pcm.design(k=40, n=64, constellation="4pam", crc=crc)
    bits = np.arange(40) % 2
    received = code.modulate([bits] * 3).astype(np.float32)
    mask = np.full(40, is_known)
    result = gr_pcm.Decoder(code).decode(received, 0.1, known_mask=mask, known_bits=bits)
    assert result.ok.all()
    assert (result.bits == bits).all()


@pytest.mark.parametrize(
    ("known", "message"),
    [
        ({"known_mask": np.ones(512)}, "given together"),
        ({"known_mask": [3, 5], "known_bits": 0}, "known_mask must be 0 or 1"),
        ({"known_mask": [1, 0], "known_bits": 0}, r"known_mask must have shape \(512,\)"),
        ({"known_mask": np.ones(512), "known_bits": [0, 1]}, "known_bits must broadcast"),
    ],
)
def test_bad_known_bits_are_refused(known, message):
    with pytest.raises(ValueError, match=message):
        gr_pcm.Decoder(gr_pcm.preset("paper")).decode(np.ones(512), 0.1, **known)
