"""A burst's Es/N0 is that of its payload's true error vector, whether or not it decodes."""

import numpy as np
import pytest

import gr_pcm
from gr_pcm.modem import Receiver, Transmitter
from gr_pcm.packet.header import Header, fingerprint, preset_number
from gr_pcm.packet.payload import encode_payload
from impairments import amplified

CLEAN, SOFT, HARD = (60, 2), (0, 2), (2, 50)


@pytest.mark.parametrize(
    ("preset", "esn0_db", "amplifier", "arrives", "tolerance_db"),
    [
        ("paper", 4, CLEAN, False, 0.4),
        ("paper", 25, CLEAN, True, 0.4),
        ("paper", 25, SOFT, True, 0.3),
        ("k512-n512", 4, CLEAN, False, 0.4),
        ("k512-n512", 20, HARD, True, 0.3),
        ("k1536-n512", 15, CLEAN, False, 0.4),
        ("k1536-n512", 30, SOFT, False, 1),
        ("k1536-n512", 22, HARD, False, 1),
        ("k1536-n512", 22, (4.5, 2), False, 0.5),  # Some of its codewords decode.
    ],
)
def test_against_the_symbols_that_were_sent(preset, esn0_db, amplifier, arrives, tolerance_db):
    code, random = gr_pcm.preset(preset), np.random.default_rng(0)
    data, sender = random.bytes(3000), Transmitter(code, 2)
    samples = amplified(sender.burst(data), *amplifier)
    deviation = (sender.noise_var(esn0_db) / 2) ** 0.5
    samples += random.normal(0, deviation, 2 * len(samples)).view(complex)
    (burst,) = Receiver(code, 2, list_size=4).feed(samples)

    header = Header(1, preset_number(code), len(data), 0, fingerprint(code))
    error_power = np.mean(abs(burst.symbols - encode_payload(code, header, data)) ** 2)
    assert burst.ok == arrives
    assert burst.esn0_db == pytest.approx(-10 * np.log10(error_power), abs=tolerance_db)
