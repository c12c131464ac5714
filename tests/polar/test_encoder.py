import binascii

import numpy as np
import pytest

import gr_pcm
from references import crc_by_register, generator_matrix, random_code

POLYNOMIALS = {6: 0x21, 8: 0x9B, 11: 0x621, 12: 0x80F, 16: 0x1021, 24: 0xB2B117, 32: 0x04C11DB7}


@pytest.mark.parametrize("n", [2, 4, 8, 16, 256])
@pytest.mark.parametrize("m", [1, 3, 6])
@pytest.mark.parametrize("seed", [0, 1])
def test_labels_follow_the_generator_matrix(seed, m, n):
    code = random_code(seed, m, n, m * n // 2)
    bits = np.random.default_rng(0).integers(0, 2, (5, code.k))
    u = np.tile(code.frozen_values, (5, 1, 1)).astype(int)
    u[:, ~code.frozen] = bits
    labels = (1 << np.arange(m)[::-1]) @ (u @ generator_matrix(n) % 2)
    if code.bit_reversal:
        labels = labels[:, [int(f"{i:0{n.bit_length() - 1}b}"[::-1], 2) for i in range(n)]]
    assert np.array_equal(code.encode(bits), labels)
    assert np.array_equal(code.modulate(bits), code.points[code.labeling[labels]])


def crc_sent_with(bits, width):
    frozen = np.arange(128) < 128 - len(bits) - width
    code = gr_pcm.Code("2pam", [0, 1], frozen, crc=f"crc{width}")
    u = code.encode(bits) @ generator_matrix(128) % 2
    return int("".join(map(str, u[-width:])), 2)


@pytest.mark.parametrize(("width", "polynomial"), POLYNOMIALS.items())
def test_crc_is_that_of_a_shift_register(width, polynomial):
    for bits in np.random.default_rng(0).integers(0, 2, (5, 77)):
        assert crc_sent_with(bits, width) == crc_by_register(bits, width, polynomial)


def test_crcs_match_published_check_values():
    bits = np.unpackbits(np.frombuffer(b"123456789", np.uint8))
    assert crc_sent_with(bits, 16) == binascii.crc_hqx(b"123456789", 0xFFFF)
    assert crc_sent_with(bits, 32) == 0x0376E6E7  # CRC-32/MPEG-2
