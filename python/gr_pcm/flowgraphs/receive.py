"""Bursts from an endpoint, into a file."""

import time
from collections.abc import Callable

from gnuradio import gr

from ..blocks import burst_rx
from ..codec.code import Code
from ..modem import Burst, ReceiverStats
from ..packet.file_packets import IncomingFile
from .endpoints import Endpoint
from .running import run_flowgraph

_DEFAULT_TIMEOUT_SECONDS = 10


class _file_receiver(burst_rx):
    """A `burst_rx` that adds its packets to a file, in place of publishing them."""

    def __init__(
        self,
        file: IncomingFile,
        stats: ReceiverStats,
        code: Code,
        samples_per_symbol: int,
        list_size: int,
    ) -> None:
        super().__init__(code, samples_per_symbol, list_size=list_size)
        self._file = file
        self.reception = stats
        # Compile at once, before a radio or a socket is opened and its samples pile up.
        super()._warm_up()

    def _warm_up(self) -> None:
        """Do nothing, since the block compiled when it was made."""

    def _deliver(self, bursts: list[Burst]) -> None:
        for burst in bursts:
            if self._file.is_complete:
                return
            self.reception.add(burst)
            if burst.ok:
                self._file.add(burst.data)


def receive_file(
    endpoint: Endpoint,
    file: IncomingFile,
    stats: ReceiverStats,
    *,
    code: Code,
    samples_per_symbol: int,
    list_size: int,
    timeout: float | None,
    on_progress: Callable[[], object],
) -> None:
    """Receive until the file is complete, a recording ends, or a live source falls silent.

    Args:
        endpoint: Where the samples come from.
        file: Takes the packets. It holds what has arrived even if this function raises.
        stats: Counts the bursts.
        code: The receiver's code.
        samples_per_symbol: The transmitter's oversampling.
        list_size: The decoder's list size.
        timeout: How many seconds a live source may go without a burst. With None that is 10, and
            the wait for the first burst has no end.
        on_progress: Called several times a second.
    """
    receiver = _file_receiver(file, stats, code, samples_per_symbol, list_size)
    started = time.monotonic()

    def has_timed_out() -> bool:
        if endpoint.kind == "recording" or (timeout is None and stats.heard_at is None):
            return False
        silent_seconds = time.monotonic() - (stats.heard_at or started)
        return silent_seconds > (timeout or _DEFAULT_TIMEOUT_SECONDS)

    def on_tick() -> bool:
        on_progress()
        return file.is_complete or has_timed_out()

    with endpoint.source() as source:
        flowgraph = gr.top_block("gr-pcm receive")
        flowgraph.connect(source, receiver)
        run_flowgraph(flowgraph, [source, receiver], on_tick)
