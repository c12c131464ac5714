"""A link to which anything may happen, and what must hold all the same. A benchmark uses it too."""

import contextlib
import queue
from itertools import count

import numpy as np

from stations import SPS, Air, station

ADDRESSES = [(1, 2), (2, 1), (3, 2), (4, 3)]
KEY = b"0123456789abcdef"


def run_with_mishaps(seed, steps=1500):
    """Run one random scenario, check it, and return the counts of packets and of restarts.

    A fifth of all bursts is erased, and the rest meet any Es/N0 and may be clipped. Both ends send
    at random times, and either may restart. Two other stations may call in vain.
    """
    random = np.random.default_rng(seed)
    lives = count()
    key = KEY if random.random() < 0.5 else None
    restarts_a_step = random.choice([0, 0.002])

    def new_station(index):
        limit = 4000 * SPS
        options = {"seed": next(lives), "key": key, "max_burst_samples": limit, "max_queue": 20}
        return station(*ADDRESSES[index], **options)

    def esn0_db(*_):
        return None if random.random() < 0.2 else random.choice([1, 6, 6, 18])

    def clipped_now_and_then(samples):
        limit = random.choice([1.0, 10.0]) * np.std(samples)
        return samples * limit / np.maximum(abs(samples), limit)

    stations = [new_station(index) for index in range(random.choice([2, 4]))]
    delay = int(random.choice([0, 0, 3000, 30_000]))
    air = Air(stations, esn0_db, random, delay=delay, has_offsets=False, step=1024)
    if random.random() < 0.3:
        air.fault = clipped_now_and_then
    for other in stations[2:]:
        other.send(b"not for you")
    sent = [[], []]
    # The packets that a sender has given up on, or that were still pending when it restarted.
    excused = [[], []]
    restarts = 0

    for _ in range(steps):
        for index in 0, 1:
            one = air.stations[index]
            if random.random() < 0.03:
                number = len(sent[index]).to_bytes(2, "big")
                packet = number + random.bytes(random.choice([0, 20, 300, 2000]))
                with contextlib.suppress(queue.Full):
                    one.send(packet)
                    sent[index].append(packet)
            if random.random() < restarts_a_step:
                excused[index] += one.undelivered + sent[index][len(sent[index]) - one.pending :]
                air.stations[index] = new_station(index)
                restarts += 1
        air.advance()
    air.run(lambda: not any(one.pending for one in air.stations[:2]), max_symbols=10_000_000)

    for index in 0, 1:
        received = air.received[1 - index]
        excused[index] += air.stations[index].undelivered
        assert received == [packet for packet in sent[index] if packet in set(received)]
        assert set(received) | set(excused[index]) == set(sent[index])
        assert restarts or not excused[index]
    assert not any(air.received[2:])
    return sum(map(len, sent)), sum(map(len, air.received)), restarts
