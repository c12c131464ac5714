"""A file as bursts, to an endpoint."""

import time
from collections.abc import Callable, Iterator
from itertools import chain, repeat

from gnuradio import gr

from ..blocks.burst import BurstSource
from ..blocks.channel import awgn_channel
from ..modem import Transmitter
from ..packet.file_packets import OutgoingFile
from .endpoints import LENGTH_TAG, Endpoint
from .running import run

# A socket that has taken some bursts, and then none for this long, has lost its receiver.
_STALL_SECONDS = 5
# A radio or a socket still holds samples when the flowgraph ends.
_DRAIN_SECONDS = 1


class _packet_source(BurstSource):
    """Unlike a message port, it makes a packet only when there is room for it."""

    def __init__(self, transmitter: Transmitter, packets: Iterator[bytes]) -> None:
        super().__init__(transmitter, LENGTH_TAG)
        self._packets = packets

    def _next_packet(self) -> bytes:
        if (packet := next(self._packets, None)) is None:
            raise EOFError
        return packet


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
    """Returns the number of packets sent, which is short only if a socket's receiver left."""
    source = _packet_source(transmitter, chain.from_iterable(repeat(file, times)))
    noise = (
        [] if esn0_db is None else [awgn_channel(transmitter.noise_var(esn0_db), seed, "complex")]
    )
    taken, taken_at = 0, time.monotonic()

    def has_stalled() -> bool:
        nonlocal taken, taken_at
        on_progress(source.packets)
        if sink.nitems_read(0) != taken:
            taken, taken_at = sink.nitems_read(0), time.monotonic()
        return endpoint.kind == "zmq" and taken > 0 and time.monotonic() > taken_at + _STALL_SECONDS

    with endpoint.sink() as sink:
        flowgraph = gr.top_block("gr-pcm send")
        flowgraph.connect(source, *noise, sink)
        run(flowgraph, [source, *noise, sink], has_stalled)
        if endpoint.kind != "recording":
            time.sleep(_DRAIN_SECONDS)
    samples = source.nitems_written(0)
    return (
        source.packets
        if taken >= samples
        else min(source.packets * taken // samples, source.packets - 1)
    )
