"""The tables of docs/sample-rates.md. All parts take about five minutes on one core.

scripts/run python benchmarks/sample_rates.py [losses] [neighbours] [speed]
"""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gr_pcm.modem import Receiver, Transmitter
from moving import PACKET_BYTES, Ours, Random, Samples, lost_packets, no_faults, our_link, phasor
from tables import Row, print_table
from thresholds import find_threshold
from workload import fastest, timer

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import impairments

# The samples a symbol and the offset in cycles a sample. At 2.5, DC always lies in the signal.
RECORDINGS = [(2.5, 0.2), (20.48, 250e3 / 2.048e6)]
FIRST_DB = 7.05


def recorded(burst: Samples, sps: float, offset: float) -> Samples:
    """A burst of 4 samples a symbol, resampled by SciPy and moved off the centre."""
    samples = impairments.at_rate(burst, 4, sps)
    return np.asarray(samples * np.exp(2j * np.pi * offset * np.arange(len(samples))))


class Recorded(Ours):
    """Our receiver at any rate, and bursts that were not made at that rate."""

    def __init__(self, sps: float, offset: float) -> None:
        super().__init__("paper", sps, offset)
        transmitter = Transmitter()
        self.burst = lambda packet: recorded(transmitter.burst(packet), sps, offset)


def inverted(_: Random) -> dict[str, Any]:
    """The faults of a radio that inverts its spectrum."""
    return {"inverted": True}


def dc_spike(random: Random) -> dict[str, Any]:
    """The faults of a radio whose DC is 20 dB above the signal."""
    return {"dc": 10 * phasor(random)}


def print_losses() -> None:
    """Find what another rate and an offset cost at 1% lost."""
    plain = our_link("paper")
    cases = [("the transmitter, at the centre", plain, no_faults)]
    for sps, offset in RECORDINGS:
        by_scipy = plain._replace(modem=Recorded(sps, offset), sps=sps)
        our_own = plain._replace(modem=Ours("paper", sps, offset), sps=sps)
        cases.append(("SciPy, off centre and inverted", by_scipy, inverted))
        cases.append(("the transmitter, off centre, with DC", our_own, dc_spike))

    rows: list[Row] = []
    levels_db = []
    for name, link, faults in cases:
        esn0_db, counts = find_threshold(partial(lost_packets, link, faults), FIRST_DB, min_lost=30)
        levels_db.append(esn0_db)
        loss = f"{esn0_db - levels_db[0]:.2f}" if rows else ""
        rows.append([link.sps, name, counts, f"{esn0_db:.2f}", loss])
    print_table(["samples a symbol", "made by", "lost", "Es/N0 for 1%", "loss, dB"], rows)


def print_neighbours(sps: float = 20.48, stronger_db: float = 35) -> None:
    """Measure how much of a stronger signal reaches the decoder, by the Es/N0 that is left."""
    random = np.random.default_rng(0)
    sender = Transmitter(None, sps, mean_power_db=0, peak=10)
    burst = np.pad(sender.burst(random.bytes(PACKET_BYTES)), 2000)
    spectrum = random.normal(size=2 * len(burst)).view(complex)
    neighbours = {
        "the middle of a long burst": sender.burst(bytes(3 * PACKET_BYTES))[-2 * len(burst) :],
        "noise, flat over 1.35 symbol rates": np.fft.ifft(
            spectrum * (abs(np.fft.fftfreq(len(burst))) < 0.675 / sps)
        ),
    }
    distances = [1.35, 1.5, 2, 4, 8]
    rows = []
    for name, neighbour in neighbours.items():
        loud = neighbour[: len(burst)] / neighbour.std() * 10 ** (stronger_db / 20)
        row = [name]
        for distance in distances:
            samples = burst + loud * np.exp(2j * np.pi * distance / sps * np.arange(len(burst)))
            esn0_db = max(one.esn0_db for one in Receiver(None, sps).feed(samples))
            row.append(f"{esn0_db + stronger_db:.0f}")
        rows.append(row)
    print_table(["neighbour", *map(str, distances)], rows)


def print_speed() -> None:
    """Time both ends on bursts that come back to back at 9 dB, beside the default rate."""
    cases = [(4, 0), (2.5, 0), (2.5, 0.2), (20.48, 0), (20.48, 0.2), (2000, 0), (2000, 0.2)]
    random = np.random.default_rng(0)
    data = random.bytes(PACKET_BYTES)
    timers = []
    for sps, offset in cases:
        sender = Transmitter(None, sps, frequency_offset=offset)
        stream = np.tile(sender.burst(data), max(int(100 / sps), 1))
        noise = random.standard_normal(2 * len(stream), np.float32).view(np.complex64)
        stream += noise * np.float32((sender.noise_var(9) / 2) ** 0.5)
        receiver = Receiver(None, sps, frequency_offset=offset)
        timers.append(timer(partial(sender.burst, data), sender.burst_length(PACKET_BYTES)))
        timers.append(timer(partial(receiver.feed, stream), len(stream)))

    speeds = 1e-6 / np.reshape(fastest(*timers, rounds=7), (-1, 2))
    rows = [
        [f"{sps:,g}", offset, *(f"{one:.0f}" for one in pair), f"{pair[1] / speeds[0, 1]:.2f}"]
        for (sps, offset), pair in zip(cases, speeds, strict=True)
    ]
    print_table(["samples a symbol", "offset", "sending", "receiving", "times the first"], rows)


PARTS = {"losses": print_losses, "neighbours": print_neighbours, "speed": print_speed}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
