"""Lost bursts, restarts, collisions, other stations and replays."""

import gc
import tracemalloc

import numpy as np
import pytest

from gr_pcm.harq.messages import MAX_KEPT
from gr_pcm.harq.turn_taking import TurnTaking
from mishaps import KEY, run_with_mishaps
from stations import SPS, Air, random_packets, station

SHORT = {"max_burst_samples": 4000 * SPS}


@pytest.fixture
def random():
    return np.random.default_rng(0)


def connected(random, **options):
    """Two stations that have exchanged one packet at 15 dB."""
    air = Air([station(1, 2, **options), station(2, 1, **options)], 15, random, has_offsets=False)
    air.stations[0].send(b"first")
    air.run_until_idle()
    return air


@pytest.mark.parametrize("seed", range(4))
def test_no_packet_is_wrong_repeated_out_of_order_or_silently_dropped(seed):
    sent, received, _ = run_with_mishaps(seed, steps=700)
    assert received > sent / 3


def test_a_packet_in_doubt_at_a_restart_is_reported_and_not_sent_again(random):
    air = connected(random, **SHORT)
    sender = air.stations[0]
    air.esn0_db = lambda index, _: 15 if index == 0 else None
    sender.send(b"in doubt")
    sender.send(random.bytes(5000))  # Only its beginning fits in the same burst.
    air.run(lambda: len(air.received[1]) == 2)
    air.stations[1] = station(2, 1, seed=1)
    air.esn0_db = lambda *_: 15
    air.run_until_idle()
    assert [len(packet) for packet in air.received[1]] == [5, 8, 5000]
    assert sender.undelivered == [b"in doubt"]
    assert sender.stats.restarts == 1


def test_a_sender_gives_up_on_a_silent_peer_and_finds_it_again(random):
    air = connected(random, give_up_samples=300_000)
    sender = air.stations[0]
    air.esn0_db = lambda *_: None
    start = air.now
    sender.send(b"one")
    sender.send(b"two")
    air.run_until_idle(max_symbols=1_000_000)
    assert sender.undelivered == [b"one", b"two"]
    assert air.now > start + 300_000
    air.esn0_db = lambda *_: 15
    sender.send(b"three")
    air.run_until_idle()
    assert air.received[1] == [b"first", b"three"]


def test_a_long_round_trip_is_learnt(random):
    air = Air(
        [station(1, 2, **SHORT), station(2, 1, **SHORT)], 15, random, delay=150_000, step=4096
    )
    packets = random_packets(random, 15_000)
    for packet in packets:
        air.stations[0].send(packet)
    air.run(lambda: air.stations[0].is_connected)
    calls = len(air.lengths[0])
    air.run_until_idle()
    assert air.received[1] == packets
    assert min(air.lengths[0][calls:-1]) > 3000 * SPS  # It has never asked again in vain.


def test_two_that_start_at_once_get_out_of_each_others_way(random):
    air = Air([station(1, 2), station(2, 1)], 15, random)
    air.stations[0].send(b"from 1")
    air.stations[1].send(b"from 2")
    air.run_until_idle(max_symbols=50_000)
    assert air.received == [[b"from 2"], [b"from 1"]]


def test_a_channel_that_only_worsens_ends_its_chain_of_relief(random):
    levels = iter(np.arange(24, 2, -1.2))
    most_kept = 0

    def esn0_db(sender, _):
        nonlocal most_kept
        session = air.stations[1]._dialogue.session
        most_kept = max(most_kept, len(session.recipient._kept) if session else 0)
        return next(levels, 2) if sender == 0 else 20

    air = Air([station(1, 2, **SHORT), station(2, 1, **SHORT)], esn0_db, random)
    packets = random_packets(random, 25_000)
    for packet in packets:
        air.stations[0].send(packet)
    air.run_until_idle()
    assert air.received[1] == packets
    assert 3 <= most_kept <= MAX_KEPT


@pytest.mark.parametrize("key", [None, b"another key, as long"])
def test_a_station_with_a_key_ignores_one_without_it(key, random):
    stranger = station(1, 2, key=key, give_up_samples=1)
    air = Air([stranger, station(2, 1, key=KEY)], 15, random, step=4096)
    stranger.send(b"let me in")
    air.run_until_idle()
    assert stranger.undelivered == [b"let me in"]
    assert air.lengths[1] == []
    assert air.stations[1].stats.bursts_ignored == len(air.lengths[0])


@pytest.mark.parametrize("restarts", [False, True])
def test_replayed_bursts_deliver_nothing_and_break_nothing(restarts, random):
    air = Air([station(1, 2, key=KEY), station(2, 1, key=KEY)], 15, random)
    recorded = []
    air.esn0_db = lambda sender, burst: recorded.append((sender, burst)) or 15
    for packet in b"open the door", b"close the door":
        air.stations[0].send(packet)
        air.run_until_idle()
    air.esn0_db = lambda *_: 15
    if restarts:
        air.stations[1] = station(2, 1, key=KEY, seed=1)

    for sender, burst in recorded * 2:
        air.put_on_air(sender, burst, air.stations[0].noise_var(0))
        air.run(lambda end=air.now + 20_000: air.now > end)
    air.stations[0].send(b"still here")
    air.run_until_idle()
    assert air.received == [[], [b"open the door", b"close the door", b"still here"]]
    assert air.stations[0].stats.restarts == restarts


def test_memory_stays_flat(random):
    def esn0_db(*_):
        return None if random.random() < 0.2 else random.choice([9, 12])

    air = Air([station(1, 2, **SHORT), station(2, 1, **SHORT)], esn0_db, random, has_offsets=False)

    def memory_after(total_bytes):
        for packet in random_packets(random, total_bytes):
            air.stations[0].send(packet)
        air.run_until_idle()
        air.received[1].clear()
        gc.collect()
        # A decoder's cache of plans has a bound of its own, which takes far longer to reach.
        ours = tracemalloc.Filter(True, "*/gr_pcm/harq/*")
        return sum(trace.size for trace in tracemalloc.take_snapshot().filter_traces([ours]).traces)

    tracemalloc.start()
    try:
        before = memory_after(6000)
        assert memory_after(25_000) < before + 15_000
    finally:
        tracemalloc.stop()


def test_two_that_are_fed_in_long_steps_get_out_of_each_others_way(random):
    stations = [station(1, 2, profile="short"), station(2, 1, profile="short")]
    air = Air(stations, 15, random, has_offsets=False, step=120_000)
    stations[0].send(b"from 1")
    stations[1].send(b"from 2")
    air.run_until_idle()
    assert air.received == [[b"from 2"], [b"from 1"]]


def test_bursts_get_shorter_if_the_long_ones_never_arrive_whole(random):
    def cut_short(samples):
        return samples * (np.arange(len(samples)) < 4000 * SPS)

    options = {"max_burst_samples": 20_000 * SPS}
    air = Air([station(1, 2, **options), station(2, 1)], 15, random, has_offsets=False)
    air.fault = cut_short
    packets = random_packets(random, 12_000)
    for packet in packets:
        air.stations[0].send(packet)
    air.run_until_idle(max_symbols=450_000)
    assert air.received[1] == packets


def test_a_station_with_short_bursts_learns_to_wait_for_its_peers_long_ones(random):
    air = Air([station(1, 2), station(2, 1, **SHORT)], 3, random, has_offsets=False)
    air.stations[0].send(bytes(20_000))
    air.stations[1].send(bytes(2500))
    air.run_until_idle()
    assert sum(length < 1500 * SPS for length in air.lengths[1]) <= 4  # Those with no data.


def test_an_old_wait_for_the_channel_does_not_excuse_talking_over_a_later_burst():
    timers = TurnTaking(slot=10, turnaround=0, patience=1000, seed=0)
    assert not timers.may_begin(is_receiving=True)
    timers.heard_peer(0, 10)
    timers.now = 5000
    assert not timers.may_begin(is_receiving=True)
    timers.now = 6001
    assert timers.may_begin(is_receiving=True)


def test_a_late_replay_is_not_taken_for_a_long_round_trip(random):
    air = connected(random, key=KEY)
    first, second = air.stations
    recorded = []
    air.esn0_db = lambda _, burst: recorded.append(burst) or 15
    for one in first, second:
        one.send(b"hello")
        air.run_until_idle()
    for one in air.stations:
        one.feed(np.zeros(500_000, np.complex64))
    second.feed(recorded[0])
    first.feed(second.transmit())  # This echoes the acknowledgement, which wanted no reply.

    first.send(b"lost")
    first.feed(0 * first.transmit())
    first.feed(np.zeros(20_000, np.complex64))
    assert len(first.transmit()) > 0
