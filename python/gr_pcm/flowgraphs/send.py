"""A file as bursts, to an endpoint."""

import itertools
import time
from collections.abc import Callable, Iterator
from typing import Any

from gnuradio import gr

from ..blocks import awgn_channel
from ..blocks.burst_transmitter import BurstSource
from ..modem import Transmitter
from ..packet.file_packets import OutgoingFile
from .endpoints import LENGTH_TAG, Endpoint
from .running import run_flowgraph

# A socket that has taken some bursts, and then none for this long, has lost its receiver.
_STALL_SECONDS = 5
# A radio or a socket still holds samples when the flowgraph ends.
_DRAIN_SECONDS = 1


class _packet_source(BurstSource):
    """Sends packets from an iterator. Unlike a message port, it takes one only when it has room."""

    def __init__(self, transmitter: Transmitter, packets: Iterator[bytes]) -> None:
        super().__init__(transmitter, LENGTH_TAG)
        self._packets = packets

    def _next_packet(self) -> bytes:
        packet = next(self._packets, None)
        if packet is None:
            raise EOFError
        return packet


class _StallDetector:
    """Watches whether a sink goes on taking samples.

    Attributes:
        samples_taken: How many the sink had taken at the last check.
    """

    def __init__(self, sink: Any) -> None:
        self._sink = sink
        self._moved_at = time.monotonic()
        self.samples_taken = 0

    def check(self) -> bool:
        """Look at the sink again, and say whether it has stalled after taking some samples."""
        samples_taken = self._sink.nitems_read(0)
        if samples_taken != self.samples_taken:
            self.samples_taken = samples_taken
            self._moved_at = time.monotonic()
        return samples_taken > 0 and time.monotonic() > self._moved_at + _STALL_SECONDS


def send_file(
    file: OutgoingFile,
    endpoint: Endpoint,
    transmitter: Transmitter,
    *,
    times: int,
    esn0_db: float | None,
    seed: int,
    on_progress: Callable[[int], object],
) -> int:
    """Send a file, as fast as the endpoint takes it.

    Args:
        file: The file's packets.
        endpoint: Where the samples go.
        transmitter: Makes the bursts.
        times: How many times to send the whole file.
        esn0_db: The Es/N0 in dB to add noise for, or None for no noise.
        seed: The seed of that noise.
        on_progress: Told several times a second how many packets have been sent.

    Returns:
        The number of packets sent. It falls short only if a socket's receiver has left, and then
        it is an estimate.
    """
    packets = itertools.chain.from_iterable(itertools.repeat(file, times))
    source = _packet_source(transmitter, packets)
    chain: list[Any] = [source]
    if esn0_db is not None:
        chain.append(awgn_channel(transmitter.noise_var(esn0_db), seed, "complex"))

    with endpoint.sink() as sink:
        stall_detector = _StallDetector(sink)

        def on_tick() -> bool:
            on_progress(source.packets)
            has_stalled = stall_detector.check()
            return has_stalled and endpoint.kind == "zmq"

        flowgraph = gr.top_block("gr-pcm send")
        flowgraph.connect(*chain, sink)
        run_flowgraph(flowgraph, [*chain, sink], on_tick)
        if endpoint.kind != "recording":
            time.sleep(_DRAIN_SECONDS)

    samples_made = source.nitems_written(0)
    if stall_detector.samples_taken >= samples_made:
        return source.packets
    return source.packets * stall_detector.samples_taken // samples_made
