"""One link on a channel that behaves: its goodput, its options, and bad input."""

import queue

import numpy as np
import pytest

import gr_pcm
import impairments
from gr_pcm.harq import Station, load_key
from gr_pcm.modem import Receiver, Transmitter
from gr_pcm.modem.profiles import PROFILES
from stations import SPS, Air, capacity, random_packets, rayleigh_fades, station, transfer


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.mark.parametrize(
    ("esn0_db", "total_bytes", "share"), [(0, 30_000, 0.6), (5, 60_000, 0.72), (24, 200_000, 0.75)]
)
def test_goodput_is_near_capacity_with_no_hint(esn0_db, total_bytes, share, random):
    air = transfer(random_packets(random, total_bytes), esn0_db, random)
    forth, back = map(sum, air.lengths)
    goodput = 8 * total_bytes / (forth / SPS)
    assert share < goodput / capacity(esn0_db) < 1
    assert back < 0.1 * forth
    assert air.stations[0].stats.goodput == pytest.approx(goodput)


def test_fades_that_no_rate_could_follow_are_made_up_for(random):
    fades = rayleigh_fades(15, random)
    met = []

    def esn0_db(sender, burst):
        met.append((len(burst) * (sender == 0), fades()))
        return met[-1][1]

    air = transfer(random_packets(random, 200_000), esn0_db, random)
    lengths, levels = np.array(met).T
    assert air.stations[0].stats.goodput > 0.65 * np.average(capacity(levels), weights=lengths)


def test_the_rate_follows_a_step_down_and_back_up(random):
    air = Air([station(1, 2), station(2, 1)], 22, random)
    sender = air.stations[0]
    packets = random_packets(random, 400_000)
    for packet in packets:
        sender.send(packet)
    for esn0_db, bursts in (22, 4), (4, 3), (22, 3):
        air.esn0_db = lambda *_, level=esn0_db: level
        end = sender.stats.bursts_sent + bursts
        air.run(lambda end=end: sender.stats.bursts_sent == end)
        assert 0.8 < sender.stats.rate / capacity(esn0_db) < 1
    air.run_until_idle()
    assert air.received[1] == packets


def test_fading_within_a_burst_relieves_the_right_levels(random):
    def fading(samples):
        return samples * impairments.jakes(random, 2e-4)(np.arange(len(samples)) / SPS)

    air = transfer(random_packets(random, 100_000), 20, random, fault=fading)
    # The capacity is 5.9 bits a symbol, and a preset for a still channel would reach 2.
    assert air.stations[0].stats.goodput > 3.6


def test_distortion_that_the_pilots_miss_is_learnt(random):
    def clipping(samples):
        return impairments.amplified(samples, backoff_db=4, smoothness=50).astype(np.complex64)

    air = transfer(random_packets(random, 200_000), 35, random, fault=clipping)
    assert air.stations[0].stats.peer_esn0_db < 24
    assert air.stations[0].stats.goodput > 3.5


@pytest.mark.parametrize("profile", ["standard", "short", "weak"])
def test_every_profile_works_near_its_floor(profile, random):
    esn0_db = PROFILES[profile].needs.floor_esn0_db + 2
    total_bytes = int(5000 * capacity(esn0_db))
    air = transfer(random_packets(random, total_bytes, 100), esn0_db, random, profile=profile)
    assert air.stations[0].stats.goodput > 0.25 * capacity(esn0_db)


@pytest.mark.parametrize("profile", ["standard", "short", "weak"])
def test_every_profile_gains_from_a_strong_signal(profile, random):
    air = transfer(random_packets(random, 60_000), 18, random, profile=profile)
    assert air.stations[0].stats.rate > 0.7 * capacity(18)
    assert air.stations[0].stats.goodput > 0.55 * capacity(18)


def test_both_ends_send_packets_of_any_length_and_small_ones_share_a_burst(random):
    air = Air([station(1, 2), station(2, 1)], 20, random)
    packets = [[random.bytes(65_535), b"x"], [random.bytes(1 + i % 9) for i in range(1000)]]
    for one, own in zip(air.stations, packets):
        for packet in own:
            one.send(packet)
    air.run_until_idle()
    assert air.received == packets[::-1]
    assert air.stations[1].stats.bursts_sent < 12
    air.run(lambda: all(one.is_idle for one in air.stations))
    sent = [one.stats.bursts_sent for one in air.stations]
    air.run(lambda end=air.now + 400_000: air.now > end)
    assert [one.stats.bursts_sent for one in air.stations] == sent


def test_a_radio_at_another_rate_and_off_centre_with_limited_peaks(random):
    options = {"samples_per_symbol": 5.12, "frequency_offset": 0.2, "papr_db": 6}
    first, second = Station(1, 2, **options), Station(2, 1, **options)
    packet = random.bytes(3000)
    first.send(packet)
    received = []
    for _ in range(10):
        for sender, listener in (first, second), (second, first):
            samples = np.pad(sender.transmit(), (0, 100))
            assert abs(samples).max() <= 0.7
            received += sender.feed(0 * samples) + listener.feed(samples)
    assert (received, first.pending) == ([packet], 0)


def test_a_seeded_run_can_be_replayed():
    def first_bursts(seed):
        first, second = station(1, 2, seed=seed), station(2, 1, seed=seed)
        first.send(b"hello")
        call = first.transmit()
        second.feed(call)
        return call.tobytes() + second.transmit().tobytes()

    assert first_bursts(5) == first_bursts(5)
    assert len({first_bursts(5), first_bursts(6), first_bursts(None), first_bursts(None)}) == 4


def test_no_transmission_passes_the_limit_and_the_call_sign_is_plain(random):
    options = {"max_burst_samples": 9000, "call_sign": "N0CALL", "call_sign_samples": 40_000}
    air = Air([station(1, 2, **options), station(2, 1)], 15, random)
    monitor = Receiver(None, SPS)
    heard = []

    def esn0_db(sender, burst):
        heard.extend((air.now, one) for one in monitor.feed(burst) if sender == 0)
        return 15

    air.esn0_db = esn0_db
    packets = random_packets(random, 20_000)
    for packet in packets:
        air.stations[0].send(packet)
    air.run_until_idle()
    air.run(lambda end=air.now + 200_000: air.now > end)

    assert air.received[1] == packets
    assert 8000 < max(air.lengths[0]) <= 9000
    assert heard[0][1].data == heard[-1][1].data == b"N0CALL"
    intervals = np.diff([time for time, burst in heard if burst.ok])
    assert 40_000 <= intervals.min() <= intervals.max() < 40_000 + 9000 + 3000
    assert all("only a station reads" in burst.reason for _, burst in heard if not burst.ok)


def test_a_reply_waits_for_the_turnaround():
    first, second = station(1, 2), station(2, 1, turnaround_samples=5000)
    first.send(b"hello")
    second.feed(first.transmit())
    second.feed(np.zeros(4900, np.complex64))
    assert len(second.transmit()) == 0
    second.feed(np.zeros(100, np.complex64))
    assert len(second.transmit()) > 0


def test_a_station_waits_for_a_plain_burst_to_end():
    one = station(1, 2)
    burst = Transmitter(None, SPS).burst(bytes(3000))
    one.send(b"hello")
    one.feed(burst[:-1000])
    assert len(one.transmit()) == 0
    one.feed(np.pad(burst[-1000:], (0, 20_000)))
    one.feed(np.zeros(20_000, np.complex64))
    assert len(one.transmit()) > 0
    assert one.stats.bursts_ignored == 1


def test_a_full_queue_pushes_back():
    one = Station(1, 2, max_queue=3)
    for _ in range(3):
        one.send(np.zeros(5, np.uint8))
    with pytest.raises(queue.Full, match="max_queue is 3"):
        one.send(b"x")
    assert one.pending == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"address": -1}, "address must be an integer from 0"),
        ({"peer": "2"}, "peer must be an integer"),
        ({"peer": 1}, "must differ"),
        ({"profile": "loud"}, "profile must be one of"),
        ({"samples_per_symbol": 1}, "samples_per_symbol"),
        ({"max_queue": 0}, "max_queue"),
        ({"key": "a secret of some length"}, "key must be bytes, .* not str$"),
        ({"key": b"short"}, "key's length in bytes must be an integer from 16"),
        ({"max_burst_samples": 1000}, "max_burst_samples must be an integer from"),
        ({"give_up_samples": 0}, "give_up_samples"),
        ({"turnaround_samples": 0.5}, "turnaround_samples"),
        ({"call_sign": "N0CALL"}, "must be given together"),
        ({"call_sign": " ", "call_sign_samples": 1000}, "call_sign must be 1 to 32"),
        ({"list_size": 0}, "list_size"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Station(**{"address": 1, "peer": 2} | arguments)


@pytest.mark.parametrize("packet", [b"", bytes(65_536), "text", None])
def test_bad_packets_are_refused(packet):
    with pytest.raises(ValueError, match="packet"):
        Station(1, 2).send(packet)


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_key_file_reads_the_same_however_it_was_saved(encoding, tmp_path):
    (tmp_path / "key").write_bytes(" 0123456789abcdef\r\n0123\r\n".encode(encoding))
    assert load_key(tmp_path / "key") == b"0123456789abcdef0123"


@pytest.mark.parametrize(
    ("content", "cause"), [(b"\n", "length"), (bytes(range(128, 160)), "text"), (bytes(32), "text")]
)
def test_a_bad_key_file_is_named(content, cause, tmp_path):
    (tmp_path / "link.key").write_bytes(content)
    with pytest.raises(ValueError, match=rf"link\.key: .*{cause}"):
        gr_pcm.harq.load_key(tmp_path / "link.key")
