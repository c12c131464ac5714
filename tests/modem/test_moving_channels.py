"""Bursts through fading, drift, interference and strong echoes."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gr_pcm
import impairments
from gr_pcm.modem import Receiver, Transmitter
from gr_pcm.packet.payload import payload_symbols
from gr_pcm.waveforms.single_carrier.layout import STANDARD


def heard(preset, esn0_db, random, length=1000, **faults):
    """The one burst that is heard of a packet, which must be right if it is ok, or None."""
    data, sender, receiver = random.bytes(length), Transmitter(gr_pcm.preset(preset)), Receiver()
    symbols = STANDARD.burst_symbols(payload_symbols(sender.code, length))
    faults = impairments.offsets(random) | faults
    samples = impairments.impaired(sender.burst(data), symbols, esn0_db, random, **faults)
    bursts = [burst for burst in receiver.feed(samples) + receiver.flush() if burst.ok]
    assert [burst.data for burst in bursts] in ([], [data])
    return bursts[0] if bursts else None


def phasor(random):
    return np.exp(2j * np.pi * random.random())


def tone(random, amplitude):
    return random.uniform(-0.675, 0.675), amplitude


# On a clean channel these three presets lose 1% at 7.15, 13.5 and 19.4 dB.
CASES = {
    "walking": ("paper", 30, lambda random: {"fading": impairments.jakes(random, 1.6e-4)}),
    "driving": ("k1024-n512", 26, lambda random: {"fading": impairments.jakes(random, 1e-3, 10)}),
    "a tone": ("paper", 7.6, lambda random: {"tones": [tone(random, 1)]}),
    "loud tones": ("paper", 7.6, lambda random: {"tones": [tone(random, 10), tone(random, 3)]}),
    "a faint tone": ("k1536-n512", 20, lambda random: {"tones": [tone(random, 0.08)]}),
    "impulses": ("paper", 7.6, lambda random: {"impulse_db": 30}),
    "a leak": ("k1536-n512", 20, lambda random: {"leak": 0.1 * phasor(random)}),
    "drift": ("paper", 7.6, lambda random: {"drift": random.choice([-150, 150]) / 2400**2}),
    "an echo": (
        "k1024-n512",
        20,
        lambda random: {"echoes": [(random.uniform(4, 8), 0.5**0.5 * phasor(random))]},
    ),
    "an echo that is the stronger": (
        "k1024-n512",
        20,
        lambda random: {"echoes": [(random.uniform(2, 6), 2**0.5 * phasor(random))]},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_packets_arrive(case):
    preset, esn0_db, faults = CASES[case]
    random = np.random.default_rng(0)
    assert sum(heard(preset, esn0_db, random, **faults(random)) is None for _ in range(16)) <= 1


def test_a_long_burst_under_everything_at_once():
    random = np.random.default_rng(0)
    faults = {"tones": [(0.3, 2)], "impulse_db": 35, "drift": 2e-6, "echoes": [(2.5, 0.3)], "dc": 1}
    fading = impairments.jakes(random, 2e-4, 10)
    assert heard("paper", 14, random, 10_000, fading=fading, inverted=True, **faults)


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("offset", [0.0, -0.04, 0.2, -0.28])
def test_an_inverted_spectrum_is_told_from_an_offset(offset, inverted):
    random = np.random.default_rng(0)
    burst = heard("paper", 14, random, 100, offset=offset, inverted=inverted)
    assert 4 * burst.frequency_offset == pytest.approx(-offset if inverted else offset, abs=1e-4)


def test_the_esn0_under_fading_is_the_bursts_mean():
    random = np.random.default_rng(0)
    burst = heard("paper", 30, random, fading=lambda times: np.cos(times / 300) + 0.1j)
    assert burst.esn0_db == pytest.approx(30 + 10 * np.log10(0.51), abs=0.7)


@pytest.mark.parametrize("faults", [{"echoes": [(2.3, 0.2)]}, {"tones": [(0.2, 0.2)]}], ids=str)
def test_a_burst_with_margin_to_spare_is_still_cleaned(faults):
    burst = heard("paper", 20, np.random.default_rng(0), **faults)
    assert burst.esn0_db == pytest.approx(20, abs=0.7)  # It would be 13 without.


WARMED_UP = """
import gc, numba, numpy as np, gr_pcm, impairments
from gr_pcm.modem import Receiver, Transmitter, receiver

def compiled():
    kernels = [one for one in gc.get_objects() if isinstance(one, numba.core.dispatcher.Dispatcher)]
    return {(one.__name__, str(s)) for one in kernels for s in one.signatures}

random = np.random.default_rng(0)
faults = {"tones": [(0.2, 3)], "impulse_db": 30, "drift": 2e-5, "echoes": [(6, 0.7)]}
faults["fading"] = impairments.jakes(random, 1e-3, 4)
streams = [
    impairments.impaired(Transmitter().burst(bytes(1000)), 4684, esn0_db, random, **drawn)
    for esn0_db in (5, 50) for drawn in ({}, faults)
]
receiver.warm_up(gr_pcm.preset("paper"), 32, "standard")
before = compiled()
print(len(before) > 20, len(Receiver().feed(np.concatenate(streams))), compiled() - before)
"""


def test_warming_up_compiles_all_that_a_disturbed_burst_needs():
    tests = Path(impairments.__file__).parent
    run = subprocess.run(
        [sys.executable, "-c", WARMED_UP], cwd=tests, capture_output=True, text=True
    )
    assert run.stdout.strip() == "True 4 set()", run.stderr
