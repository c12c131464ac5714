"""Stations on a simulated half-duplex channel. The benchmarks use it too."""

from collections import deque

import numpy as np

import impairments
from gr_pcm.harq import Station

SPS = 2


def station(address, peer, **options):
    options.setdefault("seed", 0)
    return Station(address, peer, options.pop("profile", "standard"), SPS, **options)


def random_packets(random, total_bytes, packet_bytes=1000):
    return [random.bytes(packet_bytes) for _ in range(total_bytes // packet_bytes)]


class Air:
    """All stations hear each other, but none hears anything while it transmits.

    The noise has a variance of 1, and each burst is scaled to `esn0_db(sender, burst)`, or erased
    if that is None. With `has_offsets` it also gets any delay, phase, carrier offset and clock
    error within the modem's specification.
    """

    def __init__(self, stations, esn0_db, random, *, delay=0, has_offsets=True, step=512):
        self.stations = list(stations)
        self.esn0_db = esn0_db if callable(esn0_db) else lambda *_: esn0_db
        self.random = random
        self.delay = delay
        self.has_offsets = has_offsets
        self.step = step
        self.fault = lambda samples: samples
        self.now = 0
        self.received = [[] for _ in self.stations]
        self.lengths = [[] for _ in self.stations]
        self._deaf_until = [0] * len(self.stations)
        self._on_air = deque()  # The sender, the start and the samples.

    def run(self, is_done, max_symbols=20_000_000):
        deadline = self.now + SPS * max_symbols
        while not is_done():
            assert self.now < deadline, "the link has stalled"
            self.advance()

    def run_until_idle(self, **options):
        self.run(lambda: not any(one.pending for one in self.stations), **options)

    def advance(self):
        for index, one in enumerate(self.stations):
            samples = one.transmit()
            if len(samples):
                self.lengths[index].append(len(samples))
                self._deaf_until[index] = self.now + len(samples)
                self.put_on_air(index, samples, one.noise_var(0))
        # Nothing happens while all wait for one long burst to end, so that takes few steps.
        ends = [start + len(samples) for _, start, samples in self._on_air if start <= self.now]
        length = max(self.step, (min(ends, default=0) - self.now) // 2)
        for index, one in enumerate(self.stations):
            self.received[index] += one.feed(self._heard(index, length))
        self.now += length
        self._on_air = deque(one for one in self._on_air if one[1] + len(one[2]) > self.now)

    def put_on_air(self, sender, samples, noise_var_at_0_db):
        esn0_db = self.esn0_db(sender, samples)
        if esn0_db is None:
            return
        signal = self.fault(samples * (10 ** (esn0_db / 10) / noise_var_at_0_db) ** 0.5)
        if self.has_offsets:
            signal = with_offsets(signal, self.random)
        self._on_air.append((sender, self.now + self.delay, signal))

    def _heard(self, listener, length):
        heard = self.random.standard_normal(2 * length, np.float32).view(np.complex64) * 0.5**0.5
        for sender, start, samples in self._on_air:
            part = samples[max(self.now - start, 0) : max(self.now + length - start, 0)]
            if sender != listener:
                heard[max(start - self.now, 0) :][: len(part)] += part
        heard[: max(self._deaf_until[listener] - self.now, 0)] = 0
        return heard


def with_offsets(samples, random):
    """The same energy, with a delay of up to 10 symbols and the usual offsets."""
    offsets = impairments.offsets(random)
    symbols = np.sum(abs(samples) ** 2) / SPS
    delay = random.uniform(0, 10 * SPS)
    signal = impairments.propagated(
        samples, symbols, random, sps=SPS, delay=delay, ppm=offsets["ppm"]
    )
    signal = signal[: len(samples) + 10 * SPS]
    cycles = random.uniform() + offsets["offset"] * np.arange(len(signal)) / SPS
    return (signal * np.exp(2j * np.pi * cycles)).astype(np.complex64)


def transfer(packets, esn0_db, random, fault=None, **options):
    """Send packets one way, check that they arrive, and return the channel."""
    air = Air([station(1, 2, **options), station(2, 1, **options)], esn0_db, random)
    air.fault = fault or air.fault
    for packet in packets:
        air.stations[0].send(packet)
    air.run_until_idle()
    assert air.received == [[], packets]
    assert air.stations[0].undelivered == []
    return air


def capacity(esn0_db):
    return np.log2(1 + 10 ** (esn0_db / 10))


def rayleigh_fades(mean_db, random):
    return lambda *_: mean_db + 10 * np.log10(random.exponential())
