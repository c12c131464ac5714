"""A transmitter written from the format in docs/ofdm.md alone."""

import hashlib
import re

import numpy as np
import pytest

import gr_pcm
from gr_pcm.modem import Transmitter
from gr_pcm.modem.profiles import PROFILES
from gr_pcm.packet.payload import encode_payload
from references import ROOT


def shake(text, count):
    return np.frombuffer(hashlib.shake_128(text.encode()).digest(count), np.uint8)


def documented(profile):
    """The size, prefix, ramp, edge carrier, spacing, step, preamble rows and header symbols."""
    lines = (ROOT / "docs/ofdm.md").read_text().splitlines()
    cells = [line for line in lines if line.startswith(f"| `{profile}` |")][-1].split("|")[2:10]
    return [int(re.search(r"\d+", cell)[0]) for cell in cells]


def burst_from_the_page(profile, header, payload):
    size, prefix, ramp, edge, spacing, step, preamble_rows, header_symbols = documented(profile)
    assert len(header) == header_symbols
    carriers = range(-edge, edge + 1)
    used = [c for c in carriers if c or profile != "ofdm"]
    data = {}
    rows = preamble_rows
    for part in header, payload:
        free = []
        while len(free) < len(part):
            free += [(rows, c) for c in used if (c - rows * step) % spacing]
            rows += 1
        keys = shake("gr-pcm packet interleaver", 4 * len(free)).view(">u4").tolist()
        data |= zip((cell for _, cell in sorted(zip(keys, free))), part)

    turns = 1j ** (shake("gr-pcm ofdm turns", rows * len(carriers)).reshape(rows, -1) % 4)
    if profile == "ofdm":
        turns[1] = turns[0]
    times = np.arange(-prefix, size + ramp)
    rising = np.sin(np.pi * (np.arange(ramp) + 0.5) / (2 * ramp)) ** 2
    window = np.r_[rising, np.ones(size + prefix - ramp), 1 - rising]
    samples = np.zeros(rows * (size + prefix) + ramp, complex)
    for row in range(rows):
        for c in used:
            cell = data.get((row, c), (1 + 1j) / 2**0.5) * turns[row, c + edge]
            wave = cell * np.exp(2j * np.pi * c * times / size) * window
            samples[row * (size + prefix) :][: len(times)] += wave
    return samples


@pytest.mark.parametrize(("profile", "middle_hz"), [("ofdm", 0), ("ssb", 1500), ("fm", 1650)])
def test_the_page_describes_what_is_sent(profile, middle_hz):
    code = gr_pcm.preset("k256-n512")
    header = PROFILES[profile].header_format.header_for(code)._replace(length=40)
    expected = burst_from_the_page(
        profile, header.symbols(), encode_payload(code, header, bytes(40))
    )
    if middle_hz:
        sent = Transmitter(code, profile=profile, sample_rate=9600).burst(bytes(40))[::3]
        expected = (
            expected * np.exp(2j * np.pi * middle_hz / 3200 * np.arange(len(expected)))
        ).real
    else:
        sent = Transmitter(code, profile=profile).burst(bytes(40))
    expected = np.pad(expected, (0, len(sent) - len(expected)))
    assert abs(np.vdot(sent, expected)) / np.linalg.norm(sent) / np.linalg.norm(expected) > 0.999
