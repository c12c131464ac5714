"""The packet codec's figures in the manual. All four parts take about four minutes.

scripts/run python benchmarks/packets.py [blind] [lengths] [binary] [speed]
"""

import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, digital, fec, gr, pdu
from numpy.typing import NDArray

import gr_pcm
from gr_pcm.blocks.pdu import make_pdu, pdu_bytes
from gr_pcm.simulation.noise import GaussianNoise
from tables import print_table
from thresholds import Threshold, find_threshold
from workload import fastest

BATCH_PACKETS = 500
# A stock block that reads PDUs drops them once 8,192 are waiting.
TIMED_PACKETS = 8000
MAX_RUN_SECONDS = 15
# The stock adder holds back the end of a stream unless it is a multiple of its vectors.
WARMING_PDUS = 16
# The usual convolutional code of rate 1/2 and constraint length 7, which ends in 6 tail bits.
CONVOLUTIONAL = (7, 2, [109, 79])
TAIL_BITS = 6
# BPSK is sent at this amplitude. At 1, Debian's build of that decoder loses over 1.5 dB more.
AMPLITUDE = 0.5


def level_for_target(lost_at: Callable[[float, int], int], first_db: float) -> Threshold:
    """Find the level for 1% lost, given a function of a level and a seed that sends one batch."""
    return find_threshold(
        lambda level_db, seed: (lost_at(level_db, seed), BATCH_PACKETS), first_db, min_lost=100
    )


def random_packets(length: int, seed: int, count: int = BATCH_PACKETS) -> list[bytes]:
    """Packets of random bytes. The same seed gives the same ones."""
    random = np.random.default_rng(seed)
    return [random.bytes(length) for _ in range(count)]


def with_noise(sent: NDArray[Any], noise_var: float, seed: int) -> NDArray[Any]:
    """Add noise of this variance to each float32 or complex64."""
    parts = sent.view(np.float32)
    return GaussianNoise(seed).added_to(parts, noise_var * sent.size / parts.size).view(sent.dtype)


def count_lost(packets: Sequence[bytes], decoded: Sequence[gr_pcm.DecodedPacket]) -> int:
    """Count the packets that did not arrive. One that is wrong and passes as good is an error."""
    if any(one.ok and one.data != data for one, data in zip(decoded, packets)):
        raise RuntimeError("a wrong packet has passed its CRC-32")
    return sum(not one.ok for one in decoded)


def symbol_trial(
    codec: gr_pcm.PacketCodec, length: int, esn0_db: float, seed: int, *, is_told: bool = False
) -> int:
    """Send packets in noise. Unless the decoder is told both, each has a gain within 40 dB."""
    packets = random_packets(length, seed)
    noise_var = 10 ** (-esn0_db / 10)
    received = with_noise(np.array(codec.encode_many(packets)), noise_var, seed)
    if is_told:
        return count_lost(packets, codec.decode_many(received, [noise_var] * len(packets), gain=1))
    gains = np.logspace(-1, 1, len(packets), dtype=np.float32)
    return count_lost(packets, codec.decode_many(received * gains[:, None]))


def print_blind() -> None:
    """Compare estimating the gain and the noise with being told both, on the same noise."""
    rows = []
    for name, first_db in ("paper", 7.1), ("k512-n512", 6.45), ("k1536-n512", 19.35):
        trial = partial(symbol_trial, gr_pcm.PacketCodec(gr_pcm.preset(name)), 1000)
        told_db, told_counts = level_for_target(partial(trial, is_told=True), first_db)
        blind_db, counts = level_for_target(trial, first_db)
        rows.append([f"`{name}`", told_counts, f"{told_db:.2f}", counts, f"{blind_db:.2f}"])
    print_table(["code", "told: lost", "Es/N0 for 1%", "not told: lost", "Es/N0 for 1%"], rows)


def print_lengths() -> None:
    """Show what short packets cost and need, with k512-n512."""
    codec = gr_pcm.PacketCodec(gr_pcm.preset("k512-n512"))
    rows = []
    for length, first_db in (10, 6.6), (20, 6.8), (58, 5.9), (100, 6.5), (250, 6.2):
        esn0_db, counts = level_for_target(partial(symbol_trial, codec, length), first_db)
        rows.append([length, codec.symbol_count(length), counts, f"{esn0_db:.2f}"])
    print_table(["bytes", "complex symbols", "lost", "Es/N0 for 1%"], rows)


def run_pdus(
    pdus: Sequence[Any], first: Any, last: Any, connect: Callable[[gr.top_block], None]
) -> tuple[list[bytes], float]:
    """Queue PDUs at a block, and give the bytes from the `last` block and the seconds they took."""
    flowgraph = gr.top_block()
    sink = blocks.message_debug()
    connect(flowgraph)
    flowgraph.msg_connect(last, "out", sink, "store")
    if isinstance(last, gr_pcm.blocks.packet_decoder):
        flowgraph.msg_connect(last, "failed", sink, "store")
    post = partial(first.to_basic_block()._post, pmt.intern("in"))  # noqa: SLF001 (GNU Radio's name)

    def send(messages: Sequence[Any]) -> float:
        expected = sink.num_messages() + len(messages)
        started = time.perf_counter()
        for message in messages:
            post(message)
        while sink.num_messages() < expected:
            if time.perf_counter() > started + MAX_RUN_SECONDS:
                raise RuntimeError(f"{sink.num_messages()} of {expected} PDUs left {last.name()}")
            time.sleep(0.002)
        return time.perf_counter() - started

    flowgraph.start()
    try:
        send(pdus[:WARMING_PDUS])  # When these have come through, all blocks have started.
        seconds = send(pdus)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    return [pdu_bytes(sink.get_message(WARMING_PDUS + i)) for i in range(len(pdus))], seconds


def through_block(block: Any, rows: Sequence[Any]) -> tuple[list[bytes], float]:
    """Pass rows of items through one PDU block."""
    pdus = [make_pdu(pmt.make_dict(), row) for row in rows]
    return run_pdus(pdus, block, block, lambda flowgraph: None)


def gr_fec_pair(bit_count: int) -> tuple[Any, Any]:
    """gr-fec's Async blocks with the convolutional code, for bits that come one to a byte."""
    encoder = fec.cc_encoder_make(bit_count, *CONVOLUTIONAL, 0, fec.CC_TERMINATED, False)
    decoder = fec.cc_decoder.make(bit_count, *CONVOLUTIONAL, 0, -1, fec.CC_TERMINATED, False)
    return fec.async_encoder(encoder, False, False, False), fec.async_decoder(decoder, False, False)


def our_binary_pair(code: gr_pcm.Code) -> tuple[Any, Any]:
    """Our pair, set up to stand in the place of `gr_fec_pair`."""
    return (
        gr_pcm.blocks.packet_encoder(code, output="bits", unpacked=True),
        gr_pcm.blocks.packet_decoder(code, soft_bits=True, unpacked=True),
    )


def binary_link(
    make_pair: Callable[[], tuple[Any, Any]], ebn0_db: float, seed: int, count: int = BATCH_PACKETS
) -> tuple[int, int, float, float]:
    """Send packets of 1,024 bits as BPSK. All that is sent is charged to Eb/N0.

    Returns:
        The packets lost, the bits sent for each, and the seconds to encode and to decode them.
    """
    encoder, decoder = make_pair()
    bits = np.random.default_rng(seed).integers(0, 2, (count, 1024), np.uint8)
    coded, encoding_seconds = through_block(encoder, bits)
    sent = 2 * np.array([np.frombuffer(row, np.uint8) for row in coded], np.float32) - 1
    noise_var = sent.shape[1] / 1024 / (2 * 10 ** (ebn0_db / 10))
    received = AMPLITUDE * with_noise(sent, noise_var, seed)
    decoded, decoding_seconds = through_block(decoder, received)
    lost = sum(row != packet.tobytes() for row, packet in zip(decoded, bits))
    return lost, sent.shape[1], encoding_seconds, decoding_seconds


def print_binary() -> None:
    """Put binary codes where gr-fec's convolutional one is, and time each at its own 1%."""
    # With its pilots, this code's packet has as many bits as the convolutional code's.
    fitted = gr_pcm.design(1024 + 48, 2 * (1024 + TAIL_BITS) - 64, "2pam", dependent=64)
    pairs = {
        "gr-fec, convolutional": (partial(gr_fec_pair, 1024), 3.75),
        "`k1024-n2048`": (partial(our_binary_pair, gr_pcm.preset("k1024-n2048")), 1.8),
        '`design(1072, 1996, "2pam", dependent=64)`': (partial(our_binary_pair, fitted), 1.65),
    }
    rows = []
    peer: list[float] = []
    for name, (make_pair, first_db) in pairs.items():
        link = partial(binary_link, make_pair)
        ebn0_db, counts = level_for_target(lambda *point, link=link: link(*point)[0], first_db)
        runs = np.array([link(ebn0_db, 0, 4000) for _ in range(5)])
        bit_count, encoding, decoding = runs[:, 1:].min(axis=0)
        peer = peer or [ebn0_db, encoding, decoding]
        figures = [ebn0_db, peer[0] - ebn0_db, peer[1] / encoding, peer[2] / decoding]
        rows.append([name, f"{bit_count:,.0f}", counts, *(f"{one:.2f}" for one in figures)])
    headers = ["code", "bits sent", "lost", "Eb/N0 for 1%", "gain, dB"]
    print_table([*headers, "encoder, times gr-fec's speed", "decoder, likewise"], rows)


def time_link(
    encoder: Any, decoder: Any, packets: Sequence[bytes], noise: NDArray[Any], lost: list[int]
) -> float:
    """The seconds for each PDU through a pair, with stock blocks between that add the noise."""
    if noise.dtype == np.complex64:
        types = gr.types.complex_t, gr.types.complex_t
        chain = [blocks.add_cc()]
        noise_source = blocks.vector_source_c(noise, repeat=True)
    else:
        types = gr.types.byte_t, gr.types.float_t
        chain = [digital.chunks_to_symbols_bf([-AMPLITUDE, AMPLITUDE]), blocks.add_ff()]
        noise_source = blocks.vector_source_f(noise, repeat=True)
    to_stream = pdu.pdu_to_tagged_stream(types[0], "packet_len")
    # Once its buffer has been full, this stock block wakes only four times a second.
    to_stream.set_min_output_buffer(2000 * len(packets))
    to_pdu = pdu.tagged_stream_to_pdu(types[1], "packet_len")

    def connect(flowgraph: gr.top_block) -> None:
        flowgraph.msg_connect(encoder, "out", to_stream, "pdus")
        flowgraph.connect(to_stream, *chain, to_pdu)
        flowgraph.connect(noise_source, (chain[-1], 1))
        flowgraph.msg_connect(to_pdu, "pdus", decoder, "in")

    pdus = [make_pdu(pmt.make_dict(), packet) for packet in packets]
    received, seconds = run_pdus(pdus, encoder, decoder, connect)
    lost.append(sum(one != packet for one, packet in zip(received, packets)))
    return seconds / len(packets)


def print_speed() -> None:
    """Time 100-byte PDUs from the encoder's input to the decoder's output, at an Es/N0 of 8 dB."""
    code = gr_pcm.preset("k512-n512")
    packets = random_packets(100, 0, TIMED_PACKETS)
    unpacked = [np.unpackbits(np.frombuffer(packet, np.uint8)).tobytes() for packet in packets]
    noise_var = 10**-0.8
    complex_noise = with_noise(np.zeros(1_000_003, np.complex64), noise_var, 0)
    real_noise = AMPLITUDE * with_noise(np.zeros(1_000_003, np.float32), noise_var, 0)  # As QPSK.
    lost: tuple[list[int], list[int]] = ([], [])

    def time_ours() -> float:
        pair = gr_pcm.blocks.packet_encoder(code), gr_pcm.blocks.packet_decoder(code)
        return time_link(*pair, packets, complex_noise, lost[0])

    ours, theirs = fastest(
        time_ours, lambda: time_link(*gr_fec_pair(800), unpacked, real_noise, lost[1]), rounds=5
    )
    times = {"ours, `k512-n512`": ours, "gr-fec's Async pair, convolutional": theirs}
    rows = [
        [name, f"{max(counts)} of {TIMED_PACKETS:,}", f"{1 / each:,.0f}", f"{theirs / each:.2f}"]
        for (name, each), counts in zip(times.items(), lost)
    ]
    print_table(["pair", "lost", "packets a second", "times gr-fec's"], rows)


PARTS = {
    "blind": print_blind,
    "lengths": print_lengths,
    "binary": print_binary,
    "speed": print_speed,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
