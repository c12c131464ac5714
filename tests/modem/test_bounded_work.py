"""Whatever headers announce, the receiver's work is in proportion to the samples that came."""

import numpy as np
import pytest

import gr_pcm
from gr_pcm.dsp.root_raised_cosine import RootRaisedCosine
from gr_pcm.modem import Receiver, ReceiverStats, Transmitter
from gr_pcm.modem.profiles import PROFILES
from gr_pcm.packet.header import Header, fingerprint, preset_number
from gr_pcm.waveforms.single_carrier.waveform import SingleCarrier

SPS = 2


@pytest.fixture
def work(monkeypatch):
    """Counts the symbols that are decoded, and the outputs of the matched filter."""
    counts = {"decoded": 0, "filtered": 0}
    decode, matched_filter = gr_pcm.Decoder.decode, RootRaisedCosine.matched_filter

    def counting_decode(self, received, noise_var):
        counts["decoded"] += received.size
        return decode(self, received, noise_var)

    def counting_filter(self, samples, instants):
        counts["filtered"] += instants.size
        return matched_filter(self, samples, instants)

    monkeypatch.setattr(gr_pcm.Decoder, "decode", counting_decode)
    monkeypatch.setattr(RootRaisedCosine, "matched_filter", counting_filter)
    return counts


def bare_headers(lengths, presets=("paper",)):
    """Bursts that end after their headers, which name the presets in turn."""
    bursts = []
    for sequence, length in enumerate(lengths):
        code = gr_pcm.preset(presets[sequence % len(presets)])
        header = Header(1, preset_number(code), length, sequence, fingerprint(code))
        bursts.append(SingleCarrier(SPS).modulate(header.symbols(), np.zeros(0), 0.3))
    return np.concatenate(bursts)


def heard(*pieces, noise=0.0):
    samples = np.concatenate(pieces).astype(complex)
    samples += np.random.default_rng(0).normal(0, noise, 2 * len(samples)).view(complex)
    receiver = Receiver(samples_per_symbol=SPS, list_size=4)
    return receiver.feed(samples) + receiver.flush(), len(samples) // SPS


@pytest.mark.parametrize("presets", [["paper"], ["k256-n512", "k1536-n512", "k64-n128"]])
def test_headers_at_the_end_of_a_stream(work, presets):
    bursts, symbols = heard(bare_headers([65_535] * 6, presets))
    assert [burst.problem for burst in bursts] == ["payload"] * 6
    assert {burst.preset for burst in bursts} == set(presets)
    assert work["decoded"] < 2 * symbols
    assert work["filtered"] < 6 * symbols


@pytest.mark.parametrize("noise", [0, 0.03])
@pytest.mark.parametrize("lengths", [[8000] * 40, range(8000, 4000, -100), range(4000, 8000, 100)])
def test_headers_that_claim_the_same_samples(work, lengths, noise):
    bursts, symbols = heard(bare_headers(lengths), np.zeros(80_000), noise=noise)
    stats = ReceiverStats()
    for burst in bursts:
        stats.add(burst)
    assert (stats.failures, stats.lost) == ({"payload": 40}, 40)
    assert work["decoded"] < 4 * symbols
    assert work["filtered"] < 10 * symbols


@pytest.mark.parametrize("kept", [1, 0.98])
def test_a_long_burst_amid_false_claims_is_received_even_without_its_tail(kept):
    data = np.random.default_rng(0).bytes(8000)
    burst = Transmitter(samples_per_symbol=SPS).burst(data)
    burst[20_000:][: len(bare_headers([1]))] += 2 * bare_headers([65_535])
    bursts, _ = heard(bare_headers([7000] * 5), burst[: int(kept * len(burst))], noise=0.02)
    assert [burst.data for burst in bursts if burst.ok] == [data]
    assert len(bursts) == 7


@pytest.mark.parametrize(
    ("profile", "length", "noise"), [("short", 1000, 0.01), ("weak", 700, 0.01), ("weak", 700, 1.0)]
)
def test_false_claims_in_the_other_profiles_cost_little_and_hide_no_burst(
    work, profile, length, noise
):
    sender = Transmitter(None, SPS, profile=profile)
    burst = sender.burst(bytes(length))
    claim = burst[: PROFILES[profile].waveform(SPS).burst_length(0)]
    samples = np.concatenate([*[claim] * 10, burst]).astype(complex)
    samples += np.random.default_rng(0).normal(0, noise, 2 * len(samples)).view(complex)
    receiver = Receiver(None, SPS, profile=profile, list_size=4)
    bursts = receiver.feed(samples) + receiver.flush()
    assert [burst.problem for burst in bursts] == ["payload"] * 10 + [None]
    # Each complex symbol is two real ones, and a payload that fails is decoded twice.
    assert work["decoded"] < 7 * len(samples) / SPS
