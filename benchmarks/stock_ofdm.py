"""GNU Radio's own `ofdm_tx` and `ofdm_rx`, with their default carriers and a QPSK payload."""

import time
from collections.abc import Iterable

import numpy as np
from gnuradio import blocks, digital, gr

from links import Link, Samples

LENGTH_TAG = "packet_length"
# A tagged-stream block needs room for a whole packet.
BUFFER_ITEMS = 16384
# Silence after the last burst pushes it through the receiver.
FLUSH_SAMPLES = 20_000

# Every block would report its buffer, and the receiver every header that fails.
gr.logging().set_default_level(gr.log_levels.warn)


class StockOfdm(Link):
    """The stock pair, run on arrays.

    Attributes:
        cpu_seconds: What all the threads of the latest `receive` took, once its flowgraph was made.
    """

    def __init__(self, packet_bytes: int) -> None:
        self.packet_bytes = packet_bytes
        self.cpu_seconds = 0.0

    def bursts(self, packets: list[bytes]) -> list[Samples]:
        """One burst for each packet."""
        source = blocks.vector_source_b(list(b"".join(packets)))
        tagger = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, self.packet_bytes, LENGTH_TAG)
        transmitter = digital.ofdm_tx(bps_payload=2, scramble_bits=True)
        transmitter.set_min_output_buffer(BUFFER_ITEMS)
        sink = blocks.vector_sink_c()
        flowgraph = gr.top_block()
        flowgraph.connect(source, tagger, transmitter, sink)
        flowgraph.run()
        return np.split(np.array(sink.data(), np.complex64), len(packets))

    def receive(self, recordings: Iterable[Samples]) -> list[bytes]:
        """The packets that pass their CRC, from the recordings as one stream."""
        source = blocks.vector_source_c(np.concatenate([*recordings, np.zeros(FLUSH_SAMPLES)]))
        receiver = digital.ofdm_rx(bps_payload=2, scramble_bits=True)
        receiver.set_min_output_buffer(BUFFER_ITEMS)
        sink = blocks.tsb_vector_sink_b(1, LENGTH_TAG)
        flowgraph = gr.top_block()
        flowgraph.connect(source, receiver, sink)
        started = time.process_time()
        flowgraph.run()
        self.cpu_seconds = time.process_time() - started
        return [bytes(packet) for packet in sink.data()]
