"""The tables of docs/moving-channels.md. All parts take about fifteen minutes on one core.

scripts/run python benchmarks/moving.py [fading] [walking] [disturbances] [echo] [flexframe]
"""

import functools
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from gnuradio import blocks, channels, gr
from numpy.typing import NDArray

import flexframe
import gr_pcm
from gr_pcm.modem import Receiver, Transmitter
from gr_pcm.packet.framing import codeword_count
from gr_pcm.packet.interleaving import deinterleave, deinterleave_noise_var, interleave
from gr_pcm.packet.payload import payload_symbols
from gr_pcm.waveforms.single_carrier.layout import STANDARD
from tables import print_table
from thresholds import Threshold, find_threshold

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import impairments

Random = np.random.Generator
Samples = NDArray[np.complex64]
# Draws the faults of one burst, as keyword arguments of `impairments.impaired`.
Faults = Callable[[Random], dict[str, Any]]

PACKET_BYTES = 1000
BATCH_PACKETS = 200
# GNU Radio's fading model is run at this Doppler shift in cycles a sample, and then stretched.
MODEL_DOPPLER = 0.005
MODEL_SAMPLES = 1 << 21


class Modem(Protocol):
    """Both ends of a link."""

    def burst(self, data: bytes) -> Samples:
        """The samples of one burst."""

    def good_packets(self, samples: Samples) -> list[bytes]:
        """The packets in these samples that pass their CRC."""


class Ours:
    """Our `Modem`, with a preset, an offset, and any other arguments of the transmitter."""

    def __init__(self, preset: str, sps: float, offset: float = 0, **options: Any) -> None:
        transmitter = Transmitter(gr_pcm.preset(preset), sps, frequency_offset=offset, **options)
        self.burst = transmitter.burst
        self._receiver = Receiver(samples_per_symbol=sps, frequency_offset=offset)

    def good_packets(self, samples: Samples) -> list[bytes]:
        """The packets in these samples that pass their CRC."""
        bursts = self._receiver.feed(samples) + self._receiver.flush()
        return [burst.data for burst in bursts if burst.ok]


class Link(NamedTuple):
    """A modem, its samples a symbol, the symbols of its burst, and its clock's error either way."""

    modem: Modem
    sps: float
    symbols: int
    ppm: float = 50

    def arrival(self, random: Random, **path: Any) -> tuple[bytes, NDArray[np.complex128]]:
        """A random packet, and its burst with any delay, the clock's error, and these echoes."""
        data = random.bytes(PACKET_BYTES)
        path |= {"sps": self.sps, "ppm": random.choice([-self.ppm, self.ppm])}
        return data, impairments.propagated(self.modem.burst(data), self.symbols, random, **path)


def our_link(preset: str, sps: int = 4) -> Link:
    """Our modem with a preset."""
    symbols = STANDARD.burst_symbols(payload_symbols(gr_pcm.preset(preset), PACKET_BYTES))
    return Link(Ours(preset, sps), sps, symbols)


@functools.lru_cache(1)
def plain_arrivals(link: Link) -> list[tuple[bytes, NDArray[np.complex128]]]:
    """A batch of bursts without echoes. They are slow to make, and so are kept."""
    random = np.random.default_rng(0)
    return [link.arrival(random) for _ in range(BATCH_PACKETS)]


def lost_packets(link: Link, faults: Faults, esn0_db: float, seed: int) -> tuple[int, int]:
    """Send one batch, each burst with its own faults and offsets, and count the losses."""
    lost = 0
    for index, (data, signal) in enumerate(plain_arrivals(link)):
        random = np.random.default_rng([seed, index])
        drawn = faults(random) | {"offset": random.uniform(-0.05, 0.05)}
        if "echoes" in drawn:
            data, signal = link.arrival(random, echoes=drawn.pop("echoes"))
        signal = signal + drawn.pop("leak", 0)
        samples = impairments.received(signal, esn0_db, random, sps=link.sps, **drawn)
        lost += link.modem.good_packets(samples) != [data]
    return lost, BATCH_PACKETS


def lost_with_true_gains(preset: str, faults: Faults, esn0_db: float, seed: int) -> tuple[int, int]:
    """Count the losses of a perfect receiver, in the same fades as `lost_packets` has."""
    code = gr_pcm.preset(preset)
    count = codeword_count(PACKET_BYTES, code.k)
    positions = STANDARD.layout(payload_symbols(code, PACKET_BYTES)).data_positions
    bits = np.random.default_rng(seed).integers(0, 2, (count, code.k), np.uint8)
    sent = interleave(code, code.modulate(bits))
    decoder = gr_pcm.Decoder(code)
    lost = 0
    for index in range(BATCH_PACKETS):
        random = np.random.default_rng([seed, index])
        gains = faults(random)["fading"](positions[-len(sent) :])
        noise_var = (10 ** (-esn0_db / 10) / abs(gains) ** 2).astype(np.float32)
        noise = random.normal(0, 0.5**0.5, 2 * len(sent)).view(complex) * noise_var**0.5
        received = deinterleave(code, (sent + noise).astype(np.complex64), count)
        result = decoder.decode(received, deinterleave_noise_var(code, noise_var, count))
        lost += not np.array_equal(result.bits, bits)
    return lost, BATCH_PACKETS


@functools.cache
def model_gains(k_factor: float) -> NDArray[np.complex128]:
    """A long run of GNU Radio's fading model, at a mean power of 1."""
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    model = channels.fading_model(16, MODEL_DOPPLER, k_factor > 0, k_factor, 0)
    ones = blocks.vector_source_c([1] * 1024, repeat=True)
    flowgraph.connect(ones, blocks.head(gr.sizeof_gr_complex, MODEL_SAMPLES), model, sink)
    flowgraph.run()
    gains = np.array(sink.data())
    return np.asarray(gains / np.sqrt(np.mean(abs(gains) ** 2)))


def fading(doppler: float, k_factor: float, random: Random) -> dict[str, Any]:
    """The `Faults` of fading, with a Doppler shift in cycles a symbol: some part of that run."""
    gains = model_gains(k_factor)[random.integers(MODEL_SAMPLES - 2000) :][:2000]
    symbol_times = np.arange(len(gains)) * MODEL_DOPPLER / doppler
    return {"fading": lambda times: np.interp(times, symbol_times, gains)}


def no_faults(_: Random) -> dict[str, Any]:
    """The `Faults` of a still channel."""
    return {}


def phasor(random: Random) -> complex:
    """A number of magnitude 1, with any phase."""
    return complex(np.exp(2j * np.pi * random.random()))


def for_a_tenth(trial: Callable[[float, int], tuple[int, int]], first_db: float) -> Threshold:
    """Find the Es/N0 at which a tenth of the packets are lost."""
    return find_threshold(trial, first_db, target=0.1, step_db=1, min_lost=100)


def print_fading() -> None:
    """Compare the receiver with a perfect one that is given the true gains."""
    rows = []
    for preset, first_db in ("k512-n512-fading", 12), ("k1024-n512-fading", 20):
        link = our_link(preset)
        for name, k_factor in ("Rayleigh", 0), ("Rician, K = 4", 4):
            ideal_db = first_db + (0 if k_factor else 4)
            for doppler in 4e-5, 2e-4, 1e-3:
                faults = partial(fading, doppler, k_factor)
                ideal = for_a_tenth(partial(lost_with_true_gains, preset, faults), ideal_db)
                ideal_db = int(ideal.level_db)
                ours = for_a_tenth(partial(lost_packets, link, faults), ideal_db)
                row = [f"`{preset}`", name, f"{doppler:.0e}", ideal.counts, ours.counts]
                rows.append([*row, f"{ours.level_db:.1f}", f"{ours.level_db - ideal.level_db:.1f}"])
    headers = ["preset", "fading", "Doppler", "lost, given the gains", "lost by the modem"]
    print_table([*headers, "Es/N0 for 10%", "loss, dB"], rows)


def print_walking() -> None:
    """Count what the default code loses at walking pace."""
    trial = partial(lost_packets, our_link("paper"), partial(fading, 1.6e-4, 0), 30)
    lost, sent = np.sum([trial(seed) for seed in range(10)], axis=0)
    print(f"\n`paper`, Rayleigh at 1.6e-4, a mean of 30 dB: {lost} of {sent:,} lost")


DISTURBANCES: dict[tuple[str, float], dict[str, Faults]] = {
    ("paper", 7.05): {
        "none": no_faults,
        "a tone in the band, as strong as the signal": lambda random: {
            "tones": [(random.uniform(-0.675, 0.675), 1)]
        },
        "one sample in 1,000 at 30 dB above the signal": lambda _: {"impulse_db": 30},
        "a drift of 150 Hz a second at 2,400 symbols a second": lambda random: {
            "drift": random.choice([-150, 150]) / 2400**2
        },
    },
    ("k1536-n512", 19.35): {
        "none": no_faults,
        "the transmitter's carrier at -20 dB": lambda random: {"leak": 0.1 * phasor(random)},
    },
}


def print_disturbances() -> None:
    """Find what each disturbance costs at 1% lost."""
    rows = []
    for (preset, first_db), disturbances in DISTURBANCES.items():
        link = our_link(preset)
        levels_db = []
        for name, faults in disturbances.items():
            level_db, counts = find_threshold(partial(lost_packets, link, faults), first_db)
            levels_db.append(level_db)
            loss = f"{level_db - levels_db[0]:.2f}" if len(levels_db) > 1 else ""
            rows.append([f"`{preset}`", name, counts, f"{level_db:.2f}", loss])
    print_table(["preset", "disturbance", "lost", "Es/N0 for 1%", "loss, dB"], rows)


def print_echo() -> None:
    """Find what k1024-n512 needs under an echo at -3 dB, up to 8 symbols late."""

    def echo(random: Random) -> dict[str, Any]:
        return {"echoes": [(random.uniform(0, 8), 0.5**0.5 * phasor(random))]}

    trial = partial(lost_packets, our_link("k1024-n512"), echo)
    lost, sent = np.sum([trial(20, seed) for seed in range(10)], axis=0)
    level_db, counts = find_threshold(trial, 18, step_db=0.5, min_lost=30)
    print(f"\nAn echo: {lost} of {sent:,} lost at 20 dB, and 1% at {level_db:.1f} dB ({counts})")


def print_flexframe() -> None:
    """Set liquid-dsp's modem beside ours, with two data bits in a symbol of either's payload."""
    sps = flexframe.SAMPLES_PER_SYMBOL
    links = {f"gr-pcm, `{name}`": our_link(name, sps) for name in ("k512-n512", "k512-n512-fading")}
    for modulation, code in ("qpsk", "none"), ("psk8", "h128"), ("qam16", "g2412"):
        modem = flexframe.Flexframe(modulation, code)
        symbols = len(modem.burst(bytes(PACKET_BYTES))) // sps
        links[f"flexframe, `{modulation}` and `{code}`"] = Link(modem, sps, symbols)

    rows = []
    for name, link in links.items():
        # flexframe does not follow a clock, so it is first given an exact one.
        exact = link._replace(ppm=0)
        first_db = 6.5 if "pcm" in name else 13
        trial = partial(lost_packets, exact, no_faults)
        still = find_threshold(trial, first_db, target=0.1, step_db=0.5)
        row = [name, f"{link.symbols:,}", still.counts, f"{still.level_db:.1f}"]
        for tried, faults in [
            (exact, partial(fading, 1.6e-4, 0)),
            (exact, partial(fading, 1e-3, 0)),
            (link, no_faults),
        ]:
            row.append(str(sum(lost_packets(tried, faults, 20, seed)[0] for seed in range(5))))
        rows.append(row)
    headers = ["modem", "symbols", "lost on a still channel", "Es/N0 for 10%"]
    print_table([*headers, "Rayleigh, 1.6e-4", "Rayleigh, 1e-3", "still, 50 ppm"], rows)


PARTS = {
    "fading": print_fading,
    "walking": print_walking,
    "disturbances": print_disturbances,
    "echo": print_echo,
    "flexframe": print_flexframe,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
