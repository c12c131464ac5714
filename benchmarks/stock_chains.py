"""Print the tables of docs/adding.md, by running the two examples of GNU Radio's own chains.

scripts/run python benchmarks/stock_chains.py [ofdm] [single-carrier]
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import gr_pcm
from tables import print_table
from thresholds import Threshold, find_threshold

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from stock_examples import BurstMeter, Example

PACKET_BYTES = 1000
PACKETS_A_POINT = 300
IN_FLIGHT = 24
TARGET_LOSS = 0.1
STEP_DB = 0.5

# Gives how many packets are lost at an SNR in dB, and of how many.
Link = Callable[[float], tuple[int, int]]


def threshold_of(link: Link, first_db: float) -> Threshold:
    """Find the SNR at which a link loses `TARGET_LOSS`, with one batch of packets at each step."""
    return find_threshold(
        lambda snr_db, _: link(snr_db), first_db, target=TARGET_LOSS, step_db=STEP_DB, min_lost=1
    )


def example_link(example: Example, set_snr: Callable[[float], None], counter: object) -> Link:
    """The link of a running example that a `packet_loss` block watches."""

    def link(snr_db: float) -> tuple[int, int]:
        set_snr(snr_db)
        counts = example.losses(counter, PACKETS_A_POINT)
        print(f"{snr_db:g} dB: {counts[0]} of {counts[1]} lost", file=sys.stderr)
        return counts

    return link


def synchronised_losses(code: gr_pcm.Code, esn0_db: float) -> tuple[int, int]:
    """The losses of the packet codec alone, with perfect timing and phase."""
    codec = gr_pcm.PacketCodec(code)
    random = np.random.default_rng(0)
    sent = np.array(codec.encode_many(random.bytes(PACKET_BYTES) for _ in range(PACKETS_A_POINT)))
    deviation = (10 ** (-esn0_db / 10) / 2) ** 0.5
    noise = random.normal(0, deviation, (len(sent), 2 * sent.shape[1])).view(complex)
    return sum(not packet.ok for packet in codec.decode_many(sent + noise)), len(sent)


def ofdm() -> None:
    """Compare the two links of stock_ofdm.grc, in one run of it."""
    example = Example("stock_ofdm", IN_FLIGHT)
    flowgraph = example.flowgraph
    meters = {
        "ours": BurstMeter(flowgraph, flowgraph.our_gain),
        "stock": BurstMeter(flowgraph, flowgraph.stock_gain),
    }
    flowgraph.start()
    example.losses(flowgraph.our_loss, 50)
    for name, meter in meters.items():
        print("{}: a burst has {:,} samples, at a power of {:.3f}".format(name, *meter.finish()))

    link = partial(example_link, example, flowgraph.set_snr_db)
    rows = []
    for channel, stock_first_db, firsts_db in [
        ("Gaussian noise", 18.5, {"for echoes": 6.0, "k2048-n2048": 5.0}),
        ("echoes", 22.5, {"for echoes": 6.5, "k2048-n2048": 8.5}),
    ]:
        flowgraph.set_echoes(channel == "echoes")
        stock = threshold_of(link(flowgraph.stock_loss), stock_first_db)
        rows.append([channel, "stock QPSK", stock.counts, f"{stock.level_db:.1f}", ""])
        for preset, first_db in firsts_db.items():
            flowgraph.set_preset(preset)
            ours = threshold_of(link(flowgraph.our_loss), first_db)
            gain_db = stock.level_db - ours.level_db
            rows.append([channel, preset, ours.counts, f"{ours.level_db:.1f}", f"{gain_db:.1f}"])
    example.stop()
    print_table(["channel", "link", "packets lost", "SNR for 10%", "gain"], rows)


def single_carrier() -> None:
    """Find where each code fails in stock_packets.grc, and where it would with perfect loops."""
    example = Example("stock_packets", IN_FLIGHT)
    flowgraph = example.flowgraph
    flowgraph.start()
    example.losses(flowgraph.our_loss, 10)  # The loops lock.

    link = partial(example_link, example, flowgraph.set_esn0_db)
    stock = threshold_of(link(flowgraph.stock_loss), 12.5)
    rows = [["uncoded QPSK", "4,016", stock.counts, f"{stock.level_db:.1f}", "", ""]]
    for name, code, first_db, ideal_first_db in [
        ("k512-n512", gr_pcm.preset("k512-n512"), 6.5, 6.0),
        ("k256-n512", gr_pcm.preset("k256-n512"), 1.5, 1.5),
        ("rate 1/4 on QPSK", gr_pcm.design(503, 2000, "2pam"), -0.5, -2.5),
    ]:
        flowgraph.set_code(code)
        ours = threshold_of(link(flowgraph.our_loss), first_db)
        ideal = threshold_of(partial(synchronised_losses, code), ideal_first_db)
        row = [name, f"{gr_pcm.PacketCodec(code).symbol_count(PACKET_BYTES):,}"]
        rows.append(
            [*row, ours.counts, f"{ours.level_db:.1f}", ideal.counts, f"{ideal.level_db:.1f}"]
        )
    example.stop()
    headers = ["payload", "symbols", "packets lost", "Es/N0 for 10%"]
    print_table([*headers, "lost with perfect loops", "Es/N0 for 10%"], rows)


if __name__ == "__main__":
    TABLES = {"ofdm": ofdm, "single-carrier": single_carrier}
    for table in sys.argv[1:] or TABLES:
        TABLES[table]()
