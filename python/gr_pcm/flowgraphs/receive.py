"""Bursts from an endpoint, into a file."""

import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from gnuradio import gr

from ..blocks import burst_rx
from ..blocks.block import Streams
from ..blocks.overflows import TimedOverflows
from ..codec.code import Code
from ..codec.stored import preset
from ..formats.recording import Recording
from ..modem import Burst, ReceiverStats
from ..modem.sampling import MAX_SAMPLE_RATE, MIN_SAMPLE_RATE
from ..packet.file_packets import HEADER_BYTES, PACKET_BYTES, parse_piece
from ..packet.framing import MAX_PACKET_BYTES
from ..packet.inbox import Inbox
from ..packet.payload import MAX_PAYLOAD_SYMBOLS, payload_symbols
from ..packet.repair_packets import parse_repair
from .endpoints import Endpoint
from .recording_blocks import recording_source
from .running import run_flowgraph
from .sound_level import SoundLevel
from .tuning import Tuning

_DEFAULT_TIMEOUT_SECONDS = 10
# At a slow symbol rate, a radio is given the time of this many payloads instead.
_DEFAULT_TIMEOUT_PAYLOADS = 3
# Three of the slowest bursts that `send` chooses take this long.
_SOUND_TIMEOUT_SECONDS = 60


class _file_receiver(burst_rx):
    """A `burst_rx` that adds its packets to an inbox, in place of publishing them.

    Attributes:
        longest_payload: The most symbols that any payload has had, or that a usual one would.
        unheard_payload: The most symbols that a payload may have, if the latest packet was the
            last of its file and no other has shown the packets' size. Otherwise it is 0.
        busy_until: The `time.monotonic()` at which the inbox last returned, or infinity while it
            works. Repairing a large file takes long, and that is no silence.
    """

    def __init__(
        self, inbox: Inbox, stats: ReceiverStats, level: SoundLevel | None = None, **options: Any
    ) -> None:
        super().__init__(**options)
        self._inbox = inbox
        self._level = level
        self.reception = stats
        self.longest_payload = payload_symbols(self._receiver.code, PACKET_BYTES)
        self.unheard_payload = 0
        self.busy_until = -math.inf
        self._is_packet_size_known = False
        # Compile at once, before a radio or a socket is opened and its samples pile up.
        super()._warm_up()

    def _warm_up(self) -> None:
        """Do nothing, since the block compiled when it was made."""

    def watch_clock(self, sample_rate: float) -> None:
        """Find the overflows of a sound card, which reports none."""
        self._timed_overflows = TimedOverflows(sample_rate)

    def _process(self, inputs: Streams) -> Streams:
        if self._level is not None:
            self._level.add(inputs[0].ravel())
        return super()._process(inputs)

    def _deliver(self, bursts: list[Burst]) -> None:
        for burst in bursts:
            if self._inbox.is_done:
                return
            self.reception.add(burst)
            self.longest_payload = max(self.longest_payload, len(burst.symbols))
            if burst.ok:
                self._note_packet_size(burst)
                self.busy_until = math.inf
                try:
                    self._inbox.add(burst.data)
                finally:
                    self.busy_until = time.monotonic()

    def _note_packet_size(self, burst: Burst) -> None:
        """A file's last packet may be short, and the others as long as all that lies before it."""
        piece = parse_piece(burst.data)
        is_inner_piece = piece and piece.offset + len(piece.content) < piece.file_id.size
        if is_inner_piece or parse_repair(burst.data):
            self._is_packet_size_known = True
            self.unheard_payload = 0
        if piece is None or self._is_packet_size_known:
            return
        code = preset(burst.preset) if burst.preset else self._receiver.code
        longest_packet = min(HEADER_BYTES + piece.offset, MAX_PACKET_BYTES)
        self.unheard_payload = min(payload_symbols(code, longest_packet), MAX_PAYLOAD_SYMBOLS)


def receive_file(
    endpoint: Endpoint,
    inbox: Inbox,
    stats: ReceiverStats,
    *,
    level: SoundLevel | None,
    code: Code | None,
    tuning: Tuning,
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
        level: Measures the samples, if they are sound.
        code: The receiver's code, or None for the profile's own.
        tuning: The signal's rate and place.
        profile: The transmitter's profile.
        list_size: The decoder's list size.
        timeout: How many seconds a radio, a socket or a pipe may go without a burst. With None, a
            pipe is read to its end, and the others may be silent for 10 seconds after a burst,
            or a radio for three payloads if those take longer. A sound card has 60 seconds.
        on_recording: Given the source once it is open, if that is a recording or a pipe.
        on_progress: Called several times a second.
    """
    with ExitStack() as opened:
        # A recording is opened first, since it may state its rate.
        source = opened.enter_context(endpoint.source()) if endpoint.kind == "recording" else None
        recording = source.recording if isinstance(source, recording_source) else None
        rate = endpoint.rate
        if recording is not None:
            on_recording(recording)
            if rate is None and (tuning.needs_rate or endpoint.is_sound):
                rate = _stated_rate(recording, timeout)
        sound_rate = _sound_rate(endpoint, recording) if endpoint.is_sound else None

        samples_per_symbol, frequency_offset = tuning.at(sound_rate or rate, profile)
        radio_rate = rate if endpoint.is_radio else None
        receiver = _file_receiver(
            inbox,
            stats,
            level,
            code=code,
            samples_per_symbol=samples_per_symbol,
            profile=profile,
            frequency_offset=frequency_offset,
            list_size=list_size,
            sample_rate=sound_rate or radio_rate or 0,
        )
        if source is None:
            source = opened.enter_context(endpoint.source())
        symbol_seconds = samples_per_symbol / radio_rate if radio_rate else 0
        least_timeout = _DEFAULT_TIMEOUT_SECONDS
        if endpoint.kind == "audio":
            receiver.watch_clock(endpoint.sound_rate)
            symbol_seconds = samples_per_symbol / endpoint.sound_rate
            least_timeout = _SOUND_TIMEOUT_SECONDS
        started = time.monotonic()

        def has_timed_out() -> bool:
            if recording is not None and not recording.is_pipe:
                return False
            # A pipe may be playing a file, whose silences say nothing of what is to come.
            if timeout is None and (recording is not None or stats.heard_at is None):
                return False
            silent_seconds = time.monotonic() - max(stats.heard_at or started, receiver.busy_until)
            payload = max(receiver.longest_payload, receiver.unheard_payload)
            payloads_seconds = _DEFAULT_TIMEOUT_PAYLOADS * payload * symbol_seconds
            return silent_seconds > (timeout or max(least_timeout, payloads_seconds))

        def on_tick() -> bool:
            on_progress()
            return inbox.is_done or has_timed_out()

        flowgraph = gr.top_block("gr-pcm receive")
        flowgraph.connect(source, receiver)
        run_flowgraph(flowgraph, [source, receiver], on_tick)


def _sound_rate(endpoint: Endpoint, recording: Recording | None) -> float:
    """The rate of a recording of sound, which is the endpoint's unless it states its own."""
    if recording is None:
        return endpoint.sound_rate
    recording.rate = recording.rate or endpoint.sound_rate
    if not MIN_SAMPLE_RATE <= recording.rate <= MAX_SAMPLE_RATE:
        raise ValueError(
            f"{recording.name}: it has {recording.rate:,.10g} samples a second, and sound must "
            f"have {MIN_SAMPLE_RATE:,} to {MAX_SAMPLE_RATE:,}: resample it"
        )
    return recording.rate


def _stated_rate(recording: Recording, timeout: float | None) -> float | None:
    """The rate that a recording states, if any. That of a pipe has to wait for its header."""
    deadline = time.monotonic() + (timeout or math.inf)
    # No sample comes before the format is known.
    while recording.format is None and next(recording, None) is not None:
        if time.monotonic() > deadline:
            break
    return recording.rate
