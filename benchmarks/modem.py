"""The burst modem's figures in the manual. All three parts take about seven minutes.

scripts/run python benchmarks/modem.py [speed] [losses] [quiet]
"""

import itertools
import math
import multiprocessing
import resource
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, filter, gr

import gr_pcm
import peers
from gr_pcm.modem import Receiver, Transmitter
from gr_pcm.packet.framing import codeword_count
from gr_pcm.packet.payload import payload_symbols
from gr_pcm.simulation.noise import GaussianNoise
from gr_pcm.waveforms.single_carrier.layout import STANDARD
from tables import Row, print_table, wrong_frames
from thresholds import Threshold, find_threshold
from workload import fastest

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import impairments

# Draws the keyword arguments of `impairments.impaired` for one burst.
Faults = Callable[[np.random.Generator], dict[str, Any]]

PACKET_BYTES = 1000
TARGET_LOSS = 0.01
BATCH_PACKETS = 250
# Each channel's faults, and the Es/N0 in dB at which its curve starts.
CHANNELS = {
    "offsets and any gain": (impairments.any_gain, 7.05),
    "offsets and a cheap radio": (impairments.cheap_radio, 7.15),
    "offsets, any gain and an echo": (impairments.echo, 7.75),
}


def lost_packets(preset: str, faults: Faults, esn0_db: float, seed: int) -> int:
    """Send one batch of packets, each with its own faults, and count those that do not arrive."""
    random = np.random.default_rng([seed, round(100 * esn0_db)])
    transmitter = Transmitter(gr_pcm.preset(preset))
    receiver = Receiver()
    symbols = STANDARD.burst_symbols(payload_symbols(transmitter.code, PACKET_BYTES))
    lost = 0
    for _ in range(BATCH_PACKETS):
        data = random.bytes(PACKET_BYTES)
        sent = transmitter.burst(data)
        received = impairments.impaired(sent, symbols, esn0_db, random, **faults(random))
        bursts = receiver.feed(received) + receiver.flush()
        if [burst.data for burst in bursts if burst.ok] != [data]:
            lost += 1
    return lost


def esn0_for_target(preset: str, faults: Faults, first_db: float) -> Threshold:
    """Find the Es/N0 in dB for the target loss, on two cores."""
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:

        def trial(esn0_db: float, seed: int) -> tuple[int, int]:
            losses = pool.map(partial(lost_packets, preset, faults, esn0_db), [seed, seed + 1])
            return sum(losses), 2 * BATCH_PACKETS

        return find_threshold(trial, first_db, target=TARGET_LOSS)


def print_losses() -> None:
    """Compare the modem on each channel with the bare code, given perfect synchronisation."""
    code = gr_pcm.preset("paper")
    perfect = gr_pcm.simulate(code, [4.05, 4.2], errors=500)
    # A packet is lost if any of its codewords is. A complex symbol carries two bits.
    target_bler = 1 - (1 - TARGET_LOSS) ** (1 / codeword_count(PACKET_BYTES, code.k))
    perfect_db = perfect.required_ebn0_db(target_bler) + 10 * math.log10(2)
    counts = "; ".join(f"{wrong_frames(point)} codewords" for point in perfect.points)

    rows: list[Row] = [["perfect synchronisation", counts, f"{perfect_db:.2f}", ""]]
    for name, (faults, first_db) in CHANNELS.items():
        esn0_db, counts = esn0_for_target("paper", faults, first_db)
        rows.append([name, counts, f"{esn0_db:.2f}", f"{esn0_db - perfect_db:.2f}"])
    print_table(["channel", "lost on either side of 1%", "Es/N0 for 1%", "loss, dB"], rows)


def stock_chain() -> list[gr.basic_block]:
    """GNU Radio's own synchronisers. They stop at symbols, and do not lock at this Es/N0."""
    taps = filter.firdes.root_raised_cosine(
        gain=1, sampling_freq=4, symbol_rate=1, alpha=0.35, ntaps=49
    )
    return [
        filter.fir_filter_ccf(1, taps),
        digital.symbol_sync_cc(digital.TED_GARDNER, sps=4, loop_bw=0.045),
        digital.costas_loop_cc(loop_bw=0.02, order=4),
        blocks.null_sink(gr.sizeof_gr_complex),
    ]


def print_speed(packets: int = 1000, repeats: int = 5) -> None:
    """Time `burst_rx` and the stock chain on bursts that come back to back at 9 dB."""
    transmitter = Transmitter()
    random = np.random.default_rng(0)
    bursts = [transmitter.burst(random.bytes(PACKET_BYTES)) for _ in range(packets // repeats)]
    clean = np.concatenate(bursts)
    noisy = GaussianNoise(0).added_to(clean.view(np.float32), transmitter.noise_var(9) / 2)
    source = blocks.vector_source_c(noisy.view(np.complex64), repeat=True)
    sample_count = repeats * len(clean)
    packets_received = []

    def time_chain(chain: list[gr.basic_block]) -> float:
        source.rewind()
        flowgraph = gr.top_block()
        flowgraph.connect(source, blocks.head(gr.sizeof_gr_complex, sample_count), *chain)
        return peers.run_time(flowgraph)

    def time_burst_rx() -> float:
        receiver = gr_pcm.blocks.burst_rx()
        seconds = time_chain([receiver])
        packets_received.append(receiver.reception.packets)
        return seconds

    our_seconds, stock_seconds = fastest(time_burst_rx, lambda: time_chain(stock_chain()), rounds=5)
    times = {
        f"`burst_rx`, with {min(packets_received):,} of {packets:,} packets": our_seconds,
        "matched filter, Symbol Sync and Costas Loop": stock_seconds,
    }
    rows = [
        [name, f"{sample_count / seconds / 1e6:.1f}", f"{stock_seconds / seconds:.2f}"]
        for name, seconds in times.items()
    ]
    print_table(["receiver", "million samples a second", "times the stock chain"], rows)


def endless_noise(chunk_samples: int) -> Iterator[np.ndarray]:
    """Chunks of complex Gaussian noise that never repeat."""
    noise = GaussianNoise(0)
    silence = np.zeros(2 * chunk_samples, np.float32)
    while True:
        yield noise.added_to(silence, 1).view(np.complex64)


def print_quiet(chunks: int = 1000, chunk_samples: int = 10**6) -> None:
    """Count false alarms, and watch the memory, on long streams that hold no burst."""
    tone = np.exp(2j * np.pi * 0.031 * np.arange(chunk_samples)).astype(np.complex64)
    streams = {
        "noise": endless_noise(chunk_samples),
        "silence": itertools.repeat(np.zeros(chunk_samples, np.complex64)),
        "a tone": itertools.repeat(tone),
    }
    rows = []
    for name, stream in streams.items():
        receiver = Receiver()
        bursts = []
        peak_mb = []
        for samples in itertools.islice(stream, chunks):
            bursts += receiver.feed(samples)
            peak_mb.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000)
        good = sum(burst.ok for burst in bursts)
        failed = len(bursts) - good
        total = f"{chunks * chunk_samples:,}"
        rows.append([name, total, good, failed, peak_mb[chunks // 10], peak_mb[-1]])
    headers = [
        "input",
        "samples",
        "packets",
        "failed bursts",
        "peak MB after a tenth",
        "at the end",
    ]
    print_table(headers, rows)


PARTS = {
    "quiet": print_quiet,
    "speed": print_speed,
    "losses": print_losses,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
