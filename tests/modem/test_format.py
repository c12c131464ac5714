"""The transmitter against docs/burst-format.md, and a burst that a release has sent."""

import hashlib
import re
import struct
import zlib

import numpy as np
import pytest
from scipy.signal import max_len_seq, upfirdn, welch

import gr_pcm
from gr_pcm.modem import Transmitter
from references import ROOT


def shake(text, count):
    return np.frombuffer(hashlib.shake_128(text.encode()).digest(count), np.uint8)


def complex_symbols(code, bits):
    frames = code.modulate(bits)
    if code.is_complex:
        return frames
    frames = np.pad(frames, ((0, 0), (0, code.n % 2)))
    return (frames[:, ::2] + 1j * frames[:, 1::2]) / 2**0.5


PAGE = (ROOT / "docs/burst-format.md").read_text()
PILOT = (1 + 1j) / 2**0.5


def header_code_by_the_page(profile):
    if profile == "weak":
        positions = " ".join(re.findall(r"^\d{4} [\d ]+$", PAGE, re.M)).split()
        frozen = ~np.isin(np.arange(4096), np.array(positions, int))
        return gr_pcm.Code("2pam", [0, 1], frozen, crc="crc24", n=3072)
    digits, crc, n = (64, "crc24", 384) if profile == "standard" else (32, "crc16", 104)
    mask = bytes.fromhex("".join(re.findall(rf"^[0-9a-f]{{{digits}}}$", PAGE, re.M)))
    return gr_pcm.Code("2pam", [0, 1], np.unpackbits(np.frombuffer(mask, np.uint8)), crc=crc, n=n)


def preamble_by_the_page(profile):
    if profile == "weak":
        turns = np.array([((i - 256) ** 2 + 128) // 256 for i in range(512)])
        return PILOT * np.exp(0.5j * np.pi * np.r_[turns, -turns])
    bits = max_len_seq(7, taps=[1]) if profile == "standard" else max_len_seq(5, taps=[2])
    return np.cumprod([PILOT, *np.where(bits[0], -1j, 1j)])


def burst_by_the_page(code, number, data, sequence, profile):
    row = re.search(rf"`{profile}` \| (\d+) \| (\d+) \| (\d+) \| (\d+) \+", PAGE)
    preamble_length, header_length, spacing, silence = map(int, row.groups())
    header_code = header_code_by_the_page(profile)
    assert header_code.n == 2 * header_length

    described = struct.pack(">IIBBB", code.n, code.k, code.m, code.is_complex, code.bit_reversal)
    for point in code.points[code.labeling]:
        described += struct.pack(">ii", round(4096 * point.real), round(4096 * point.imag))
    described += bytes(np.packbits(code.frozen)) + bytes(np.packbits(code.frozen_values))
    if code.shaping.any() or code.dependent.any():
        described += b"".join(map(np.packbits, [code.shaping, code.dependent, code.parities]))
    fingerprint = hashlib.sha256(described).digest()
    if profile == "standard":
        header = checked = struct.pack(">BBHH3s", 1, number, len(data), sequence, fingerprint)
    else:
        header = struct.pack(">BBHHBB", 2, number, len(data), sequence, fingerprint[0], 0)
        checked = header[:4] + bytes(2) + header[6:]

    bits = np.unpackbits(
        np.frombuffer(data + struct.pack(">I", zlib.crc32(checked + data)), np.uint8)
    )
    bits = np.pad(bits, (0, -len(bits) % code.k))
    bits ^= np.unpackbits(shake("gr-pcm burst whitening", len(bits)))[: len(bits)]
    carried = [
        *complex_symbols(header_code, np.unpackbits(np.frombuffer(header, np.uint8))[None])[0],
        *complex_symbols(code, bits.reshape(-1, code.k)).T.ravel(),
    ]
    runs = [carried[at : at + spacing] for at in range(0, len(carried), spacing)]
    body = [symbol for run in runs for symbol in (*run, PILOT)]
    count = preamble_length + len(body)
    body *= 1j ** (shake("gr-pcm burst turns", count)[preamble_length:] % 4)

    # The pulse, from its spectrum.
    frequencies = (np.arange(2000) + 0.5) / 2000 * 0.675
    spectrum = np.cos(np.pi / 2 * np.clip((frequencies - 0.325) / 0.35, 0, 1))
    pulse = np.cos(2 * np.pi * np.outer(np.arange(-24, 25) / 4, frequencies)) @ spectrum
    samples = upfirdn(pulse, [*preamble_by_the_page(profile), *body], 4)
    return np.pad(samples, (0, 4 * (count + 12 + silence + count // 2048) - len(samples)))


@pytest.mark.parametrize(
    ("profile", "design", "number"),
    [
        ("standard", (512, 512, "8pam"), 0),
        ("standard", (21, 33, "4pam"), 0),
        ("standard", (50, 31, "8psk"), 0),
        ("standard", "k512-n512", 10),
        ("short", "k160-n224", 42),
        ("short", (50, 31, "8psk"), 0),
        ("weak", "k832-n14976", 45),
    ],
)
def test_the_page_is_enough_to_build_a_transmitter(profile, design, number):
    code = gr_pcm.preset(design) if number else gr_pcm.design(*design)
    data = b"written from the page" * 5
    transmitter = Transmitter(code, profile=profile)
    transmitter.sequence = 258
    ours, expected = transmitter.burst(data), burst_by_the_page(code, number, data, 258, profile)
    expected *= np.linalg.norm(ours) / np.linalg.norm(expected)
    np.testing.assert_allclose(ours, expected, atol=1e-4)


def test_zeros_have_the_power_and_the_spectrum_of_any_data():
    zeros, other = (
        Transmitter().burst(data)
        for data in (bytes(30_000), np.random.default_rng(0).bytes(30_000))
    )
    assert np.var(zeros) == pytest.approx(np.var(other), rel=0.01)
    frequencies, power = welch(zeros, 4, nperseg=256, return_onesided=False, detrend=False)
    flat = power[abs(frequencies) < 0.3]
    assert flat.max() < 1.2 * flat.min()
    assert power[abs(frequencies) > 0.8].max() < 1e-4 * flat.min()
    assert 0.6 < abs(zeros.view(np.float32)).max() <= 0.7


@pytest.mark.parametrize("packet", [b"", bytes(65_536), "text", 5, np.ones(3)], ids=range(5))
def test_what_is_no_packet_is_refused(packet):
    with pytest.raises(ValueError, match="packet"):
        Transmitter().burst(packet)


def test_a_sequence_number_may_be_any_integer_that_its_field_holds():
    plain, other = Transmitter(), Transmitter()
    plain.sequence, other.sequence = 65_535, np.uint16(65_535)
    assert np.array_equal(plain.burst(b"x"), other.burst(b"x"))
    assert other.sequence == 0
    for plain.sequence in -1, 65_536:
        with pytest.raises(ValueError, match="sequence"):
            plain.burst(b"x")
