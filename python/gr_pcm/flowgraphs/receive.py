"""Bursts from an endpoint, into a file."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from gnuradio import gr

from ..blocks.burst import burst_rx
from ..codec.code import Code
from ..modem import Burst
from ..modem.file_packets import IncomingFile
from .endpoints import Endpoint
from .running import run


@dataclass
class Reception:
    """What has been heard. `missed` is the bursts that only a gap in the sequence numbers shows."""

    packets: int = 0
    missed: int = 0
    overflows: int = 0
    failures: Counter[str] = field(default_factory=Counter)  # By problem.
    reasons: dict[str, str] = field(default_factory=dict)  # The last of each problem.
    esn0_db: float | None = None  # A running mean.
    heard_at: float | None = None
    _expected: int | None = None

    @property
    def lost(self) -> int:
        return self.missed + self.failures.total()

    def add(self, burst: Burst) -> None:
        self.heard_at = time.monotonic()
        if burst.problem:
            self.failures[burst.problem] += 1
            self.reasons[burst.problem] = burst.reason
        self.packets += burst.ok
        if burst.sequence is not None:
            skipped = 0 if self._expected is None else (burst.sequence - self._expected) % (1 << 16)
            self.missed += skipped * (skipped < 1 << 12)  # More is a transmitter that began again.
            self._expected = burst.sequence + 1
        elif self._expected is not None:
            self._expected += 1
        mean = burst.esn0_db if self.esn0_db is None else self.esn0_db
        self.esn0_db = mean + (burst.esn0_db - mean) / min(self.packets + self.failures.total(), 50)


class _file_receiver(burst_rx):
    def __init__(
        self, code: Code, sps: int, list_size: int, file: IncomingFile, reception: Reception
    ) -> None:
        super().__init__(code, sps, list_size=list_size)
        self._file, self._reception = file, reception
        self._warm_up()  # Before a radio or a socket is opened, and samples pile up.

    def _deliver(self, bursts: list[Burst]) -> None:
        self._reception.overflows = self.overflows
        for burst in bursts:
            if not self._file.is_complete:
                self._reception.add(burst)
                if burst.ok:
                    self._file.add(burst.data)


def receive_file(
    endpoint: Endpoint,
    file: IncomingFile,
    reception: Reception,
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
