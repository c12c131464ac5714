"""The burst modem's figures in docs/radios.md. Takes about ten minutes.

scripts/run python benchmarks/modem.py [speed] [losses] [presets] [quiet]
"""

import math
import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count, cycle, islice
from pathlib import Path

import numpy as np
from gnuradio import blocks, digital, filter, gr

import gr_pcm
import peers
from gr_pcm.modem import Receiver, Transmitter
from gr_pcm.simulation.noise import GaussianNoise
from gr_pcm.simulation.results import Point, Results
from gr_pcm.waveforms.single_carrier.layout import burst_symbols
from tables import heading, row
from workload import fastest

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import impairments

CODEWORDS, PACKET_BYTES, TARGET = 16, 1000, 0.01
_BATCH, _ERRORS, _STEP_DB = 250, 50, 0.15
CHANNELS = {
    "offsets and any gain": (impairments.any_gain, 6.9),
    "offsets and a cheap radio": (impairments.cheap_radio, 7.0),
    "offsets, any gain and an echo": (impairments.echo, 7.6),
}


def lost_packets(preset: str, faults: Callable, esn0_db: float, seed: int) -> int:
    random, lost = np.random.default_rng([seed, round(100 * esn0_db)]), 0
    sender, receiver, symbols = (
        Transmitter(gr_pcm.preset(preset)),
        Receiver(),
        burst_symbols(256 * CODEWORDS),
    )
    for _ in range(_BATCH):
        data = random.bytes(PACKET_BYTES)
        samples = impairments.impaired(
            sender.burst(data), symbols, esn0_db, random, **faults(random)
        )
        lost += [one.data for one in receiver.feed(samples) + receiver.flush() if one.ok] != [data]
    return lost


def print_losses() -> None:
    """With perfect synchronisation, a packet is lost if any of its codewords is."""
    perfect = gr_pcm.simulate(gr_pcm.preset("paper"), [4.05, 4.2], errors=500)
    needed = perfect.required_ebn0_db(1 - (1 - TARGET) ** (1 / CODEWORDS)) + 10 * math.log10(2)
    heading("channel", "lost on either side of 1%", "Es/N0 for 1%", "loss, dB")
    sides = (f"{p.frame_errors} of {p.frames:,} codewords" for p in perfect.points)
    row("perfect synchronisation", "; ".join(sides), f"{needed:.2f}", "")
    for name, (faults, first_db) in CHANNELS.items():
        sides, found = esn0_for_target("paper", faults, first_db)
        row(name, sides, f"{found:.2f}", f"{found - needed:.2f}")


def esn0_for_target(preset: str, faults: Callable, first_db: float) -> tuple[str, float]:
    """The counts on either side of it, and the Es/N0."""
    curve = Results({}, preset)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for at in (round(first_db + step * _STEP_DB, 2) for step in count()):
            sent = lost = 0
            while lost < _ERRORS and sent < 20_000:
                lost += sum(pool.map(partial(lost_packets, preset, faults, at), [sent, sent + 1]))
                sent += 2 * _BATCH
            curve.add(Point(at, sent, lost))
            if lost < TARGET * sent:
                break
    sides = (f"{p.frame_errors} of {p.frames:,} at {p.ebn0_db} dB" for p in curve.points[-2:])
    return "; ".join(sides), curve.required_ebn0_db(TARGET) or math.nan


def print_presets() -> None:
    """The ratios are of a sample's power to the mean, in the payloads of long bursts."""
    heading(
        *("code", "lost on either side of 1%", "Es/N0 for 1%"),
        *("peak to average, dB", "passed by 1 sample in 1,000", "mean power, dB of `peak`²"),
    )
    for preset, first_db in ("paper", 6.9), ("k512-n512", 6.3):
        sides, found = esn0_for_target(preset, impairments.any_gain, first_db)
        burst = Transmitter(gr_pcm.preset(preset), peak=1).burst(bytes(65_535))
        power = abs(burst[2000:-2000]) ** 2
        ratios = power.max() / power.mean(), np.quantile(power, 0.999) / power.mean(), power.mean()
        row(f"`{preset}`", sides, f"{found:.2f}", *(f"{10 * np.log10(one):.1f}" for one in ratios))


def stock_chain() -> list[gr.basic_block]:
    """It stops at symbols, and does not lock at this Es/N0."""
    matched = filter.fir_filter_ccf(1, filter.firdes.root_raised_cosine(1, 4, 1, 0.35, 49))
    timing = digital.symbol_sync_cc(digital.TED_GARDNER, 4, 0.045)
    return [matched, timing, digital.costas_loop_cc(0.02, 4), blocks.null_sink(8)]


def print_speed(packets: int = 1000) -> None:
    sender, random = Transmitter(), np.random.default_rng(0)
    clean = np.concatenate([sender.burst(random.bytes(PACKET_BYTES)) for _ in range(packets // 5)])
    noisy = GaussianNoise(0).added_to(clean.view(np.float32), sender.noise_var(9) / 2)
    source, samples = blocks.vector_source_c(noisy.view(np.complex64), True), 5 * len(clean)
    received = []

    def timed(*chain: gr.basic_block) -> float:
        source.rewind()
        flowgraph = gr.top_block()
        flowgraph.connect(source, blocks.head(8, samples), *chain)
        return peers.run_time(flowgraph)

    def ours() -> float:
        receiver = gr_pcm.blocks.burst_rx()
        seconds = timed(receiver)
        received.append(receiver.reception.packets)
        return seconds

    own, stock = fastest(ours, lambda: timed(*stock_chain()), rounds=5)
    heading("receiver", "million samples a second", "times the stock chain")
    speeds = (f"{samples / seconds / 1e6:.1f}" for seconds in (own, stock))
    row(
        f"`burst_rx`, with {min(received):,} of {packets:,} packets",
        next(speeds),
        f"{stock / own:.2f}",
    )
    row("matched filter, Symbol Sync and Costas Loop", next(speeds), 1)


def print_quiet(pieces: int = 1000, size: int = 10**6) -> None:
    noise, silence = GaussianNoise(0), np.zeros(2 * size, np.float32)
    inputs = {
        "noise": (noise.added_to(silence, 1).view(np.complex64) for _ in count()),
        "silence": cycle([silence.view(np.complex64)]),
        "a tone": cycle([np.exp(2j * np.pi * 0.031 * np.arange(size)).astype(np.complex64)]),
    }
    heading("input", "samples", "packets", "failed bursts", "peak MB after a tenth", "at the end")
    for name, stream in inputs.items():
        receiver, bursts, peaks = Receiver(), [], []
        for samples in islice(stream, pieces):
            bursts += receiver.feed(samples)
            peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000)
        good = sum(burst.ok for burst in bursts)
        row(name, f"{pieces * size:,}", good, len(bursts) - good, peaks[pieces // 10], peaks[-1])


if __name__ == "__main__":
    parts = {
        "quiet": print_quiet,
        "speed": print_speed,
        "losses": print_losses,
        "presets": print_presets,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()
