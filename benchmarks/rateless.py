"""The tables of docs/rateless.md. All parts take about a quarter of an hour on one core.

scripts/run python benchmarks/rateless.py [still] [fading] [steps] [profiles] [mishaps]
"""

import sys
from pathlib import Path

import numpy as np

import gr_pcm
from gr_pcm.modem import Receiver, Transmitter
from tables import print_table

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from mishaps import run_with_mishaps
from stations import (
    SPS,
    Air,
    capacity,
    random_packets,
    rayleigh_fades,
    station,
    transfer,
    with_offsets,
)

TOTAL_BYTES = 200_000
FADING_MEAN_DB = 15
FADING_RUNS = 10
# Each fixed preset meets this many fades, which are the quantiles of Rayleigh's distribution.
FIXED_FADES = 100
STEP_RUNS = 8
MISHAP_RUNS = 20


def back_share(air):
    forth, back = map(sum, air.lengths)
    return back / (forth + back)


def round_trip_symbols(air):
    """The time from `send` to the acknowledgement of one 100-byte packet, on an idle link."""
    air.step = 16 * SPS
    air.run(lambda end=air.now + 5000 * SPS: air.now > end)
    start = air.now
    air.stations[0].send(bytes(100))
    air.run_until_idle()
    return (air.now - start) // SPS


def print_still():
    rows = []
    for esn0_db in range(25):
        random = np.random.default_rng(esn0_db)
        air = transfer(random_packets(random, TOTAL_BYTES), esn0_db, random)
        goodput = air.stations[0].stats.goodput
        row = [esn0_db, f"{goodput:.2f}", f"{goodput / capacity(esn0_db):.1%}"]
        row += [len(air.lengths[0]), f"{back_share(air):.1%}", f"{round_trip_symbols(air):,}"]
        fresh = Air([station(1, 2), station(2, 1)], esn0_db, random)
        rows.append([*row, f"{round_trip_symbols(fresh):,}"])
    headers = ["Es/N0", "goodput", "share", "bursts", "way back", "round trip", "the first one"]
    print_table(headers, rows)


def fixed_preset_goodput(name, codewords, fades_db, random):
    """The goodput of one preset with plain repeats and free acknowledgements, and its count."""
    code = gr_pcm.preset(name)
    transmitter = Transmitter(code, SPS)
    packet = random.bytes(codewords * code.k // 8 - 4)
    burst = transmitter.burst(packet)
    arrived = 0
    for esn0_db in fades_db:
        if capacity(esn0_db) > 2 * code.k / code.n:
            signal = np.pad(with_offsets(burst, random), 100)
            noise = random.normal(0, (transmitter.noise_var(esn0_db) / 2) ** 0.5, 2 * len(signal))
            heard = Receiver(code, SPS).feed(signal + noise.view(complex))
            arrived += any(one.ok for one in heard)
    return 8 * len(packet) * arrived / len(fades_db) / (len(burst) / SPS), arrived


def print_fading():
    def quantiles_db(count):
        return FADING_MEAN_DB + 10 * np.log10(-np.log((np.arange(count) + 0.5) / count))

    mean_capacity = capacity(quantiles_db(1_000_000)).mean()
    airs = []
    for seed in range(FADING_RUNS):
        random = np.random.default_rng(seed)
        fades = rayleigh_fades(FADING_MEAN_DB, random)
        airs.append(transfer(random_packets(random, TOTAL_BYTES), fades, random))
    shares = [air.stations[0].stats.goodput / mean_capacity for air in airs]
    symbols = sum(air.stations[0].stats.symbols_sent for air in airs)
    goodput = 8 * FADING_RUNS * TOTAL_BYTES / symbols
    bursts = sum(len(air.lengths[0]) for air in airs)
    rows = [["the station", f"{goodput:.2f}", f"{goodput / mean_capacity:.1%}", f"{bursts} sent"]]
    back = np.mean([back_share(air) for air in airs])
    trips = [round_trip_symbols(air) for air in airs for _ in range(5)]

    for name in (f"k{k}-n2048" for k in (2048, 3072, 4096, 5120)):
        fixed, arrived = fixed_preset_goodput(name, 30, quantiles_db(FIXED_FADES), random)
        count = f"{arrived} of {FIXED_FADES} arrived"
        rows.append([f"`{name}`", f"{fixed:.2f}", f"{fixed / mean_capacity:.1%}", count])
    print_table(["link", "goodput", "share", "bursts"], rows)
    print(f"The capacity is {mean_capacity:.2f}; single runs: {min(shares):.1%}, {max(shares):.1%}")
    print(f"The way back is {back:.1%}; round trips: {np.median(trips):,.0f}, up to {max(trips):,}")


def stepped_run(seed):
    """Each burst's symbols and delivered bits, for 11 bursts at 22 dB, 10 at 4 and 10 at 22."""
    random = np.random.default_rng(seed)
    air = Air([station(1, 2), station(2, 1)], 22, random)
    sender = air.stations[0]
    packets = random_packets(random, 700_000)
    for packet in packets:
        sender.send(packet)
    levels = iter([22] * 11 + [4] * 10)
    bursts = []  # At the start of each: its Es/N0, its symbols, and the bytes delivered so far.

    def esn0_db(index, burst):
        if index == 0:
            bursts.append((next(levels, 22), len(burst) / SPS, sender.stats.bytes_acknowledged))
        return bursts[-1][0]

    air.esn0_db = esn0_db
    air.run_until_idle()
    assert air.received[1] == packets
    _, symbols, delivered = np.array(bursts).T
    return symbols[:31], 8 * np.diff(delivered)[:31]


def print_steps():
    runs = [stepped_run(seed) for seed in range(STEP_RUNS)]
    rows = []
    for name, first, esn0_db in ("22 to 4 dB", 11, 4), ("4 to 22 dB", 21, 22):
        random = np.random.default_rng(0)
        steady = transfer(random_packets(random, TOTAL_BYTES), esn0_db, random).stations[0].stats
        bits = np.array([run[1][first : first + 10] for run in runs])
        symbols = np.array([run[0][first : first + 10] for run in runs])
        recovered = (bits / symbols >= 0.9 * steady.goodput).argmax(axis=1) + 1
        later = bits[:, 5:].sum() / symbols[:, 5:].sum()
        row = [name, f"{steady.goodput:.2f}", ", ".join(map(str, recovered))]
        rows.append([*row, f"{bits.sum() / symbols.sum():.2f}", f"{later:.2f}"])
    headers = ["step", "steady", "first burst at 90%", "bursts 1 to 10", "bursts 6 to 10"]
    print_table(headers, rows)


def print_profiles():
    rows = []
    for profile, esn0_db, total_bytes in [
        ("standard", -2, 20_000),
        ("short", 7, 50_000),
        ("short", 20, 200_000),
        ("weak", -10, 10_000),
        ("weak", -5, 20_000),
        ("weak", 0, 50_000),
    ]:
        random = np.random.default_rng(0)
        air = transfer(random_packets(random, total_bytes), esn0_db, random, profile=profile)
        goodput = air.stations[0].stats.goodput
        row = [f"`{profile}`", esn0_db, f"{total_bytes:,}", f"{goodput:.3g}"]
        row += [f"{goodput / capacity(esn0_db):.1%}", f"{back_share(air):.1%}"]
        rows.append([*row, f"{round_trip_symbols(air):,}"])
    print_table(["profile", "Es/N0", "bytes", "goodput", "share", "way back", "round trip"], rows)


def print_mishaps():
    counts = np.sum([run_with_mishaps(seed) for seed in range(100, 100 + MISHAP_RUNS)], axis=0)
    print_table(["runs", "packets sent", "delivered", "restarts"], [[MISHAP_RUNS, *counts]])


PARTS = {
    "still": print_still,
    "fading": print_fading,
    "steps": print_steps,
    "profiles": print_profiles,
    "mishaps": print_mishaps,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
