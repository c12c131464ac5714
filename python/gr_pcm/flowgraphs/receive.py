"""Bursts from an endpoint, into a file."""

import time
from collections.abc import Callable
from typing import Any

from gnuradio import gr

from ..blocks import burst_rx
from ..codec.code import Code
from ..formats.recording import Recording
from ..modem import Burst, ReceiverStats
from ..packet.inbox import Inbox
from .endpoints import Endpoint
from .recording_blocks import recording_source
from .running import run_flowgraph

_DEFAULT_TIMEOUT_SECONDS = 10


class _file_receiver(burst_rx):
    """A `burst_rx` that adds its packets to an inbox, in place of publishing them."""

    def __init__(self, inbox: Inbox, stats: ReceiverStats, **options: Any) -> None:
        super().__init__(**options)
        self._inbox = inbox
        self.reception = stats
        # Compile at once, before a radio or a socket is opened and its samples pile up.
        super()._warm_up()

    def _warm_up(self) -> None:
        """Do nothing, since the block compiled when it was made."""

    def _deliver(self, bursts: list[Burst]) -> None:
        for burst in bursts:
            if self._inbox.is_done:
                return
            self.reception.add(burst)
            if burst.ok:
                self._inbox.add(burst.data)


def receive_file(
    endpoint: Endpoint,
    inbox: Inbox,
    stats: ReceiverStats,
    *,
    code: Code | None,
    samples_per_symbol: int,
    profile: str,
    list_size: int,
    timeout: float | None,
    on_recording: Callable[[Recording], object],
    on_progress: Callable[[], object],
) -> None:
    """Receive until the file is complete, a recording ends, or a live source falls silent.

    Args:
        endpoint: Where the samples come from.
        inbox: Takes the packets. It holds what has arrived even if this function raises.
        stats: Counts the bursts.
        code: The receiver's code, or None for the profile's own.
        samples_per_symbol: The transmitter's oversampling.
        profile: The transmitter's profile.
        list_size: The decoder's list size.
        timeout: How many seconds a radio, a socket or a pipe may go without a burst. With None, a
            pipe is read to its end, and the others may be silent for 10 seconds after a burst.
        on_recording: Given the source once it is open, if that is a recording or a pipe.
        on_progress: Called several times a second.
    """
    radio_rate = endpoint.rate if endpoint.is_radio else None
    receiver = _file_receiver(
        inbox,
        stats,
        code=code,
        samples_per_symbol=samples_per_symbol,
        profile=profile,
        list_size=list_size,
        sample_rate=radio_rate or 0,
    )
    with endpoint.source() as source:
        recording = source.recording if isinstance(source, recording_source) else None
        if recording is not None:
            on_recording(recording)
        started = time.monotonic()

        def has_timed_out() -> bool:
            if recording is not None and not recording.is_pipe:
                return False
            # A pipe may be playing a file, whose silences say nothing of what is to come.
            if timeout is None and (recording is not None or stats.heard_at is None):
                return False
            silent_seconds = time.monotonic() - (stats.heard_at or started)
            return silent_seconds > (timeout or _DEFAULT_TIMEOUT_SECONDS)

        def on_tick() -> bool:
            on_progress()
            return inbox.is_done or has_timed_out()

        flowgraph = gr.top_block("gr-pcm receive")
        flowgraph.connect(source, receiver)
        run_flowgraph(flowgraph, [source, receiver], on_tick)
