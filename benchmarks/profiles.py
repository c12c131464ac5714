"""What each profile needs, how fast it is received, and whether noise passes for its bursts.

scripts/run python benchmarks/profiles.py [needs] [floors] [bars] [faults] [speed] [noise] [ofdm]

With no argument it prints every table of docs/profiles.md.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import gr_pcm
from gr_pcm.modem import Burst, Receiver, Transmitter
from gr_pcm.modem.profiles import PROFILES
from tables import print_table
from thresholds import find_threshold

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import impairments
import sound_channels

SPS = 4
SINGLE_CARRIER = [name for name, profile in PROFILES.items() if not profile.is_ofdm]
# For short and weak, the Es/N0 in dB at which it must lose under 1%, and the packets to send.
BARS = {"short": (8, 10_000), "weak": (-8, 1000)}
# A profile, a code, the bytes that fill one codeword, and an Es/N0 just below what they need.
NEEDS = [
    ("short", "k160-n224", 16, 5.5),
    ("weak", "k512-n2048", 60, -2.5),
    ("weak", "k512-n4096", 60, -5.8),
    ("weak", "k832-n14976", 100, -9.5),
    ("weak", "k512-n16384", 60, -11.7),
]
WEAK_FAULTS = {
    "a clock error of 200 ppm": {"ppm": 200},
    "a drift of 1e-6 cycles a symbol squared": {"drift": 1e-6},
    "a drift of 3e-6": {"drift": 3e-6},
    "phase noise of 1 degree per root symbol": {"phase_noise_deg": 1},
    "phase noise of 2 degrees": {"phase_noise_deg": 2},
}
BATCH_SAMPLES = 1 << 21
# A delay takes long to simulate, so each burst meets this many draws of noise, phase and CFO.
DRAWS_PER_BURST = 10
NOISE_SYMBOLS = 10**8
# A call of `feed` gets this many samples, which is about what GNU Radio hands a block.
FEED_SAMPLES = 8192

IsLost = Callable[[list[Burst], bytes], bool]
threshold = partial(find_threshold, step_db=0.4, min_lost=10)


def is_packet_lost(heard: list[Burst], packet: bytes) -> bool:
    """Whether the packet did not come out of the receiver."""
    return [burst.data for burst in heard if burst.ok] != [packet]


def is_header_lost(heard: list[Burst], packet: bytes) -> bool:
    """Whether the receiver read no header."""
    return all(burst.sequence is None for burst in heard)


def trial(
    profile: str,
    packet_bytes: int,
    esn0_db: float,
    seed: int,
    *,
    code: gr_pcm.Code | None = None,
    is_lost: IsLost = is_packet_lost,
    count: int | None = None,
    **more_faults: float,
) -> tuple[int, int]:
    """Send a batch of packets, and return how many were lost and how many were sent."""
    random = np.random.default_rng([seed, round(100 * esn0_db) % 2**32])
    transmitter = Transmitter(code, SPS, profile=profile)
    receiver = Receiver(code, SPS, profile=profile)
    count = count or BATCH_SAMPLES // (transmitter.burst_length(packet_bytes) + 1000)
    lost = 0
    for number in range(count):
        faults = impairments.offsets(random) | more_faults
        ppm = faults.pop("ppm")
        if number % DRAWS_PER_BURST == 0:
            packet = random.bytes(packet_bytes)
            burst = transmitter.burst(packet)
            symbols = impairments.symbols_in(burst)
            signal = impairments.propagated(burst, symbols, random, ppm=ppm)
        samples = impairments.received(signal, esn0_db, random, **faults)
        lost += is_lost(receiver.feed(samples), packet)
    return lost, count


def print_needs() -> None:
    """The Es/N0 at which 1% of packets are lost. benchmarks/modem.py has that of `standard`."""
    rows = []
    for name, code_name, packet_bytes, first_db in NEEDS:
        code = gr_pcm.preset(code_name)
        symbols = Transmitter(code, SPS, profile=name).burst_length(packet_bytes) // SPS
        found = threshold(partial(trial, name, packet_bytes, code=code), first_db)
        figures = [f"{packet_bytes}", f"{symbols:,}", f"{found.level_db:.1f}", found.counts]
        rows.append([f"`{name}`", f"`{code_name}`", *figures])
    print_table(["profile", "code", "bytes", "symbols", "Es/N0", "lost on either side"], rows)


def print_floors() -> None:
    """The Es/N0 at which 1% of each profile's preambles or headers are lost."""
    rows = []
    for name in SINGLE_CARRIER:
        profile = PROFILES[name]
        # The shortest payload there is spares the time of decoding it in vain.
        headers = partial(trial, name, 1, code=gr_pcm.preset("k64-n128"), is_lost=is_header_lost)
        found = threshold(headers, round(profile.needs.floor_esn0_db - 0.2, 1))
        rows.append([f"`{name}`", f"{found.level_db:.1f}", found.counts])
    print_table(["profile", "floor", "headers lost on either side"], rows)


def print_bars() -> None:
    """The losses of short and weak at the Es/N0 that each is specified for."""
    rows = []
    for name, (esn0_db, count) in BARS.items():
        packet_bytes = PROFILES[name].needs.packet_bytes
        symbols = len(Transmitter(None, SPS, profile=name).burst(bytes(packet_bytes))) / SPS
        ebn0_db = esn0_db + 10 * np.log10(symbols / (8 * packet_bytes))
        lost, sent = trial(name, packet_bytes, esn0_db, 0, count=count)
        figures = [f"{symbols:,g}", f"{esn0_db}", f"{ebn0_db:.1f}", f"{lost:,} of {sent:,}"]
        rows.append([f"`{name}`", f"{packet_bytes}", *figures])
    print_table(["profile", "bytes", "symbols", "Es/N0", "Eb/N0, with all overhead", "lost"], rows)


def print_faults() -> None:
    """What the weak profile loses at its specified Es/N0, if the radios are poorer."""
    rows = []
    for description, fault in WEAK_FAULTS.items():
        lost, sent = trial("weak", 100, BARS["weak"][0], 0, count=100, **fault)
        rows.append([description, f"{lost} of {sent}"])
    print_table(["fault", "lost"], rows)


def back_to_back(profile: str, packet_bytes: int, esn0_db: float) -> tuple[np.ndarray, int]:
    """A stream of bursts with no gaps, 0.05 cycles a symbol and 50 ppm off, and their count."""
    random = np.random.default_rng(0)
    transmitter = Transmitter(None, SPS, profile=profile)
    count = BATCH_SAMPLES // transmitter.burst_length(packet_bytes)
    bursts = [transmitter.burst(random.bytes(packet_bytes)) for _ in range(count)]
    symbols = count * impairments.symbols_in(bursts[0])
    faults = {"offset": 0.05, "ppm": 50}
    return impairments.impaired(np.concatenate(bursts), symbols, esn0_db, random, **faults), count


def print_speed() -> None:
    """Bursts a second on one core, by the clock and by the thread's own time: the best of five."""
    rows = []
    for profile, packet_bytes, esn0_db in ("short", 16, 8), ("standard", 16, 8), ("weak", 100, -8):
        samples, count = back_to_back(profile, packet_bytes, esn0_db)
        pieces = np.array_split(samples, len(samples) // FEED_SAMPLES)
        receiver = Receiver(None, SPS, profile=profile)
        times = []
        for _ in range(5):
            start = np.array([time.perf_counter(), time.thread_time()])
            good = sum(burst.ok for piece in pieces for burst in receiver.feed(piece))
            times.append([time.perf_counter(), time.thread_time()] - start)
        by_clock, by_thread = count / np.min(times, axis=0)
        figures = [f"{good:,} of {count:,}", f"{by_clock:,.0f}", f"{by_thread:,.0f}"]
        millions = f"{by_thread / count * len(samples) / 1e6:.1f}"
        rows.append([f"`{profile}`", f"{packet_bytes}", f"{esn0_db}", *figures, millions])
    headers = ["received", "bursts a second", "by the thread's time", "million samples a second"]
    print_table(["profile", "bytes", "Es/N0", *headers], rows)


def print_noise() -> None:
    """How many bursts each receiver reports in noise alone, and how fast it searches."""
    rows = []
    for name in SINGLE_CARRIER:
        random = np.random.default_rng(0)
        receiver = Receiver(None, 2, profile=name)
        reported = 0
        seconds = 0.0
        for _ in range(NOISE_SYMBOLS // 10**6):
            noise = random.standard_normal(4 * 10**6, np.float32).view(np.complex64)
            start = time.thread_time()
            reported += len(receiver.feed(noise))
            seconds += time.thread_time() - start
        speed = f"{NOISE_SYMBOLS / seconds / 1e6:.0f}"
        rows.append([f"`{name}`", f"{NOISE_SYMBOLS:,}", f"{reported}", speed])
    print_table(
        ["profile", "symbols of noise", "bursts reported", "million symbols a second"], rows
    )


def ofdm_trial(
    name: str, length: int, is_lost: IsLost, esn0_db: float, seed: int
) -> tuple[int, int]:
    """Send 100 bursts of an OFDM profile with its offsets, and count those that are lost."""
    random = np.random.default_rng(seed)
    code = gr_pcm.preset("k64-n128") if is_lost is is_header_lost else None
    transmitter = Transmitter(code, profile=name)
    receiver = Receiver(profile=name)
    packet = random.bytes(length)
    burst = transmitter.burst(packet)
    noise_var = transmitter.noise_var(esn0_db)
    channel, offsets = sound_channels.radioed, sound_channels.radio_offsets
    if PROFILES[name].is_audio:
        noise_var *= 3000 / 4000  # This much of it lies in 3 kHz.
        channel = partial(sound_channels.heard, tail_s=0.1)
        offsets = sound_channels.ssb_offsets if name == "ssb" else sound_channels.fm_offsets
    snr_db = 10 * np.log10(sound_channels.mean_power(burst) / noise_var)
    streams = (channel(burst, snr_db, random, **offsets(random)) for _ in range(100))
    return sum(is_lost(receiver.feed(one) + receiver.flush(), packet) for one in streams), 100


def print_ofdm() -> None:
    """The Es/N0 at which each OFDM profile loses 1% of its packets, and 1% of its headers."""
    rows = []
    for name in [name for name in PROFILES if name not in SINGLE_CARRIER]:
        needs = PROFILES[name].needs
        search = partial(threshold, min_lost=4)
        packets = search(
            partial(ofdm_trial, name, needs.packet_bytes, is_packet_lost), needs.esn0_db
        )
        headers = search(partial(ofdm_trial, name, 1, is_header_lost), needs.floor_esn0_db)
        figures = [f"{packets.level_db:.1f}", packets.counts, f"{headers.level_db:.1f}"]
        rows.append([f"`{name}`", *figures, headers.counts])
    print_table(["profile", "Es/N0", "packets lost", "floor", "headers lost"], rows)


TABLES = {
    "needs": print_needs,
    "floors": print_floors,
    "bars": print_bars,
    "faults": print_faults,
    "speed": print_speed,
    "noise": print_noise,
    "ofdm": print_ofdm,
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(TABLES):
        sys.exit(__doc__)
    for table in sys.argv[1:] or TABLES:
        TABLES[table]()
