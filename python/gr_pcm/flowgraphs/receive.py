"""Bursts from an endpoint, into a file."""

import time
from collections.abc import Callable

from gnuradio import gr

from ..blocks.burst import burst_rx
from ..codec.code import Code
from ..modem import Burst, ReceiverStats
from ..packet.file_packets import IncomingFile
from .endpoints import Endpoint
from .running import run


class _file_receiver(burst_rx):
    def __init__(
        self, code: Code, sps: int, list_size: int, file: IncomingFile, reception: ReceiverStats
    ) -> None:
        super().__init__(code, sps, list_size=list_size)
        self._file, self.reception = file, reception
        super()._warm_up()

    def _warm_up(self) -> None:
        """That is done at once, before a radio or a socket is opened and samples pile up."""

    def _deliver(self, bursts: list[Burst]) -> None:
        for burst in bursts:
            if not self._file.is_complete:
                self.reception.add(burst)
                if burst.ok:
                    self._file.add(burst.data)


def receive_file(
    endpoint: Endpoint,
    file: IncomingFile,
    reception: ReceiverStats,
    *,
    code: Code,
    samples_per_symbol: int,
    list_size: int,
    timeout: float | None,
    on_progress: Callable[[], object],
) -> None:
    """Until the file is complete, a recording ends, or a live source has had no burst for a while.

    With no `timeout`, that is 10 seconds, and the wait for the first burst has no end.
    """
    receiver = _file_receiver(code, samples_per_symbol, list_size, file, reception)
    started = time.monotonic()

    def is_done() -> bool:
        on_progress()
        since = reception.heard_at or (None if timeout is None else started)
        is_quiet = since is not None and time.monotonic() - since > (timeout or 10)
        return file.is_complete or (is_quiet and endpoint.kind != "recording")

    with endpoint.source() as source:
        flowgraph = gr.top_block("gr-pcm receive")
        flowgraph.connect(source, receiver)
        run(flowgraph, [source, receiver], is_done)
