"""The transmitter's mean power and its limit on the peaks."""

import numpy as np
import pytest

import gr_pcm
import impairments
from gr_pcm.modem import Receiver, Transmitter
from gr_pcm.packet.payload import payload_symbols
from gr_pcm.waveforms.single_carrier.layout import STANDARD

DATA = np.random.default_rng(0).bytes(250)


def powers_db(sender, sps=4):
    """A burst's peak power, and its mean power while its symbols last."""
    powers = abs(sender.burst(DATA).astype(complex)) ** 2
    symbols = STANDARD.burst_symbols(payload_symbols(sender.code, len(DATA)))
    return 10 * np.log10([powers.max(), powers.sum() / (symbols * sps)])


def test_every_code_has_the_same_mean_power_within_the_peak():
    sender = Transmitter(mean_power_db=-10)
    for name in "paper", "k256-n512", "k512-n512", "k2048-n512":
        sender.code = gr_pcm.preset(name)
        peak_db, mean_db = powers_db(sender)
        assert peak_db <= 20 * np.log10(0.7)
        assert mean_db == pytest.approx(-10, abs=0.02)
        assert sender.noise_var(0) == pytest.approx(0.4)


@pytest.mark.parametrize("papr_db", [2, 4.5])
@pytest.mark.parametrize(("sps", "offset"), [(2, 0), (4, 0), (8, 0), (20.48, 0.2)])
def test_the_peaks_are_limited_and_the_next_channel_stays_clean(sps, offset, papr_db):
    code = gr_pcm.preset("k512-n512")
    sender = Transmitter(code, sps, frequency_offset=offset, peak=1, papr_db=papr_db)
    peak_db, mean_db = powers_db(sender, sps)
    assert -0.01 < peak_db <= 0
    assert mean_db == pytest.approx(-papr_db, abs=0.03)
    assert impairments.next_channel_db(sender.burst(DATA), sps, offset) < -35


def test_with_both_options_the_lower_limit_holds():
    assert powers_db(Transmitter(mean_power_db=-20, papr_db=3)) == pytest.approx(
        [-17, -20], abs=0.01
    )
    assert powers_db(Transmitter(peak=1, mean_power_db=-3, papr_db=5)) == pytest.approx(
        [0, -3], abs=0.01
    )


def test_clipping_leaves_the_payload_the_gain_of_its_pilots():
    code = gr_pcm.preset("k512-n512")
    (clean,) = Receiver().feed(Transmitter(code).burst(DATA))
    (limited,) = Receiver().feed(Transmitter(code, papr_db=3).burst(DATA))
    gain = np.vdot(clean.symbols, limited.symbols) / np.vdot(clean.symbols, clean.symbols)
    assert gain == pytest.approx(1, abs=0.02)


def test_limited_bursts_arrive_with_2_db_less_peak_power():
    """Unlimited, `paper` needs a peak of 13.9 dB over the noise."""
    random = np.random.default_rng(0)
    sender = Transmitter(gr_pcm.preset("k512-n512"), papr_db=3.5)
    symbols = STANDARD.burst_symbols(payload_symbols(sender.code, len(DATA)))
    receiver = Receiver()
    for _ in range(10):
        faults = impairments.offsets(random)
        samples = impairments.impaired(sender.burst(DATA), symbols, 11.5 - 3.5, random, **faults)
        assert [burst.data for burst in receiver.feed(samples)] == [DATA]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"papr_db": 1.9}, "papr_db must be"),
        ({"mean_power_db": "loud"}, "mean_power_db must be"),
        ({"mean_power_db": -5}, "at most -5.1 dB"),
    ],
)
def test_what_cannot_be_held_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        Transmitter(**options)
