"""The whole modem, through the faults of radios and of streams."""

import tracemalloc

import numpy as np
import pytest

import gr_pcm
import impairments
from gr_pcm.modem import Receiver, ReceiverStats, Transmitter
from gr_pcm.packet import header
from gr_pcm.packet.payload import payload_symbols
from gr_pcm.waveforms.single_carrier.layout import STANDARD
from impairments import impaired
from references import is_plausible


@pytest.fixture
def random():
    return np.random.default_rng(0)


def heard(samples, *arguments):
    receiver = Receiver(*arguments)
    return receiver.feed(samples) + receiver.flush()


def good(samples, *arguments):
    return [burst.data for burst in heard(samples, *arguments) if burst.ok]


def crossing(data, esn0_db, random, code=None, sps=4, **faults):
    sender = Transmitter(code, sps)
    symbols = STANDARD.burst_symbols(payload_symbols(sender.code, len(data)))
    return impaired(sender.burst(data), symbols, esn0_db, random, sps=sps, **faults)


def train(random, count=6, length=300):
    """Packets, and their bursts back to back."""
    sender, packets = Transmitter(), [random.bytes(length) for _ in range(count)]
    return packets, np.array([sender.burst(packet) for packet in packets])


def noisy(samples, esn0_db, random):
    deviation = (Transmitter().noise_var(esn0_db) / 2) ** 0.5
    return samples.ravel() + random.normal(0, deviation, 2 * samples.size).view(complex)


@pytest.mark.parametrize(
    ("faults", "loss_db"),
    [(impairments.any_gain, 0.25), (impairments.cheap_radio, 0.6), (impairments.echo, 1.2)],
)
def test_faults_cost_no_more_than_their_allowance(random, faults, loss_db):
    # With perfect synchronisation, 16 codewords at Eb/N0 = 3.75 dB lose 14% of packets.
    packets, esn0_db = [random.bytes(1000) for _ in range(150)], 3.75 + 3.01 + loss_db
    lost = sum(good(crossing(p, esn0_db, random, **faults(random))) != [p] for p in packets)
    assert is_plausible(lost, len(packets), 0, 0.14)


@pytest.mark.parametrize(
    ("design", "sps", "length", "esn0_db"),
    [
        ((512, 512, "8pam"), 4, 1, 10),
        ((512, 512, "8pam"), 2, 65_535, 10),
        ((64, 255, "2pam"), 3, 200, 3),
        ((80, 99, "bpsk", "gray", None), 16, 50, 14),
        ((40, 32, [0, 1, 2, 4]), 5, 90, 25),
        ((1800, 256, "256qam", "gray"), 4, 3000, 34),
    ],
)
def test_any_code_and_length_crosses_a_cheap_radio(random, design, sps, length, esn0_db):
    code, data = gr_pcm.design(*design), random.bytes(length)
    samples = crossing(data, esn0_db, random, code, sps, **impairments.cheap_radio(random))
    assert good(samples, code, sps) == [data]


@pytest.mark.parametrize("gain_db", [-120, 0, 150])
def test_what_is_measured(random, gain_db):
    samples = crossing(bytes(4000), 12, random, delay=777, offset=-0.04, gain_db=gain_db)
    (burst,) = heard(np.concatenate([np.zeros(5000, np.complex64), samples]))
    assert (burst.ok, burst.sequence, burst.position) == (True, 0, 5777)
    assert burst.esn0_db == pytest.approx(12, abs=0.4)
    assert burst.frequency_offset == pytest.approx(-0.01, abs=1e-6)
    assert np.mean(abs(burst.symbols) ** 2) == pytest.approx(1 + 10**-1.2, rel=0.05)


def test_decoded_codewords_rescue_the_others(random, monkeypatch):
    # Under strong phase noise the pilots alone are too few to follow the carrier.
    code, packets = gr_pcm.preset("k1536-n512"), [random.bytes(2000) for _ in range(12)]
    streams = [crossing(packet, 24, random, code, phase_noise_deg=1.75) for packet in packets]
    samples = np.concatenate(streams)
    arrived = len(good(samples))
    monkeypatch.setattr("gr_pcm.modem.payload_passes._MAX_PASSES", 1)
    assert arrived >= len(good(samples)) + 3


@pytest.mark.parametrize("gain", [0.8, 1.0])
def test_a_strong_echo_is_no_second_burst(random, gain):
    samples = crossing(b"hello", 25, random, echoes=[(3, gain)])
    assert [burst.data for burst in heard(samples)] == [b"hello"]


@pytest.mark.parametrize("largest", [3, 500, 40_000])
def test_bursts_back_to_back_from_the_first_sample_to_the_last_in_any_pieces(random, largest):
    packets, bursts = train(random, 4, 60)
    samples, receiver = noisy(bursts, 9, random), Receiver()
    cuts = np.cumsum(random.integers(0, largest, 2 * len(samples) // largest + 2))
    found = [burst for piece in np.split(samples, cuts) for burst in receiver.feed(piece)]
    assert [burst.data for burst in found] == packets
    assert list(map(repr, found)) == list(map(repr, heard(samples)))


def test_a_stream_may_lack_the_first_and_the_last_silence(random):
    packets, bursts = train(random, 2)
    assert good(bursts.ravel()[16:-96]) == packets


def test_bursts_30_db_apart_with_dc(random):
    packets, bursts = train(random, 40, 100)
    bursts[::2] *= 10**1.5
    assert good(noisy(bursts, 9, random) + 3) == packets


@pytest.mark.parametrize("where", [0.02, 0.1, 0.5])
@pytest.mark.parametrize("damage", ["drop", "cut", np.nan, np.inf, 1e30])
def test_damage_loses_only_the_packet_that_it_touches(random, damage, where):
    packets, bursts = train(random)
    length = bursts.shape[1]
    samples, at = noisy(bursts, 10, random), int((2 + where) * length)
    if isinstance(damage, str):
        samples = np.delete(samples, slice(at, at + 333 if damage == "drop" else 3 * length))
    else:
        samples[at : at + 2000] = damage
    arrived = good(samples)
    assert arrived in (packets, packets[:2] + packets[3:])


def test_a_long_burst_cut_short_holds_up_no_other(random):
    packets, bursts = train(random, 2)
    receiver, cut = Receiver(), Transmitter().burst(bytes(60_000))[:9000]
    assert [burst.data for burst in receiver.feed(np.append(cut, bursts))] == packets
    assert [burst.problem for burst in receiver.flush()] == ["payload"]


def test_a_burst_that_is_reported_late_is_lost_only_once():
    sender, reception = Transmitter(), ReceiverStats()
    bursts = [sender.burst(bytes(length))[:6000] for length in [1, 1500, *[1] * 20]]
    for burst in heard(np.concatenate(bursts)):
        reception.add(burst)
    assert (reception.packets, reception.lost) == (21, 1)


def test_another_code_and_a_later_format_are_reported():
    other = gr_pcm.design(ebn0_db=5, labeling="set-partition")
    (burst,) = heard(Transmitter(other).burst(b"x"))
    assert (burst.problem, header.fingerprint(other).hex() in burst.reason) == ("code", True)
    later = Transmitter()
    later._blank_header = later._blank_header._replace(version=2)
    (burst,) = heard(later.burst(b"x"))
    assert (burst.problem, "version 2" in burst.reason) == ("format", True)


@pytest.mark.parametrize("kind", ["noise", "silence", "tone"])
def test_no_signal_gives_nothing_in_flat_memory(random, kind):
    def piece():
        if kind == "noise":
            return random.standard_normal(1 << 21, np.float32).view(np.complex64)
        return np.exp(0.1j * np.arange(1 << 20)) * (kind == "tone")

    receiver = Receiver()
    bursts = receiver.feed(piece())
    tracemalloc.start()
    bursts += [burst for _ in range(10) for burst in receiver.feed(piece())]
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert (bursts + receiver.flush(), held < 4e6) == ([], True)


@pytest.mark.parametrize("sequence", [1636, 2625, 4018])
def test_the_equaliser_is_stable_without_any_noise(sequence):
    sender = Transmitter(gr_pcm.preset("k256-n128"), 2)
    sender.sequence = sequence  # These three have nearly dependent terms.
    (burst,) = heard(np.pad(sender.burst(bytes(20)), 500), None, 2)
    assert burst.ok
    assert burst.esn0_db > 40
