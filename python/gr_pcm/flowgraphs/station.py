"""A station between two endpoints, as a link that a transport can use."""

from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from gnuradio import blocks, gr

from ..blocks import awgn_channel, harq_station
from ..blocks.block import Block
from ..blocks.station_driver import StationEvents
from ..formats.recording.sound_reader import SoundRecording
from ..harq import StationStats
from .endpoints import Endpoint
from .radios import LENGTH_TAG
from .sound_cards import Keying, StallWatch

MAX_QUEUE = 1024
# This fills a HackRF's buffer, and so serves the other Soapy radios too.
_SOAPY_FLUSH_SAMPLES = 1 << 17
_NOISE_BUFFER_SAMPLES = 1 << 20
# A pipe is fed a little too fast, so that a radio behind it sets the pace, and never runs dry.
_PIPE_SPEED = 1.001


class _polled_station(harq_station):
    """A `harq_station` that keeps its events for another thread, in place of publishing them."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.events: deque[StationEvents] = deque()
        self._talker.warns_of_pending = False

    def compile(self) -> None:
        """Compile now, before a radio or a socket is opened and its samples pile up."""
        self._warm_up()

    @property
    def max_burst_samples(self) -> int:
        """The length of the longest transmission."""
        return self._station.max_burst_samples

    @property
    def has_input_ended(self) -> bool:
        """Whether no more samples will come."""
        return self._listener.has_ended

    def _report(self, events: StationEvents) -> None:
        self.events.append(events)


class StationLink:
    """A station in a flowgraph of its own. One thread sends to it and polls it.

    Args:
        source: Where the samples that it hears come from.
        sink: Where its own go.
        rate: The samples a second, which keep the time of a socket or a pipe.
        keying: How to key the radio behind a sound card, or None if the sink is no sound card.
        esn0_db: The Es/N0 in dB to add noise for, or None for no noise.
        seed: The seed of that noise.
        **options: The other arguments of `harq_station`.

    Attributes:
        pending: How many packets have been sent, whose fate `poll` has yet to learn.
        stats: The station's counts, as of the latest `poll`.
    """

    def __init__(
        self,
        source: Endpoint,
        sink: Endpoint,
        *,
        rate: float,
        keying: Keying | None,
        esn0_db: float | None,
        seed: int,
        **options: Any,
    ) -> None:
        self._source = source
        self._sink = sink
        is_to_pipe = sink.kind == "recording"
        self._station = _polled_station(
            max_queue=MAX_QUEUE,
            idle_rate=0 if source.is_hardware else rate,
            length_tag=LENGTH_TAG,
            flush_samples=_SOAPY_FLUSH_SAMPLES if sink.kind == "soapy" else 0,
            fill_gaps=is_to_pipe,
            latency_samples=0 if keying is None else round(keying.latency_seconds * rate),
            **options,
        )
        self._chain: list[Any] = [self._station]
        if is_to_pipe:
            sample_bytes = gr.sizeof_float if sink.is_sound else gr.sizeof_gr_complex
            self._chain.append(blocks.throttle(sample_bytes, _PIPE_SPEED * rate))
        if esn0_db is not None:
            dtype = "float" if sink.is_sound else "complex"
            self._chain.append(awgn_channel(self._station.noise_var(esn0_db), seed, dtype))
            self._chain[-1].set_min_output_buffer(0, _NOISE_BUFFER_SAMPLES)
        self._keyer = None if keying is None else keying.block(rate)
        if self._keyer is not None:
            self._chain.append(self._keyer)
        self._input_watch = StallWatch()
        self._output_watch = StallWatch()
        self.pending = 0
        self.stats: StationStats = self._station.stats

    @property
    def room(self) -> int:
        """How many more packets may be sent now."""
        return MAX_QUEUE - self.pending

    @property
    def is_idle(self) -> bool:
        """Whether nothing is pending, owed to the peer, half received or being transmitted."""
        is_playing = self._keyer is not None and self._keyer.is_transmitting
        return self._station.is_idle and not is_playing

    def check_longest_burst(self) -> None:
        """Raise a ValueError if the station may make a burst that a keyed radio has no time for."""
        if self._keyer is not None:
            self._keyer.check_burst(self._station.max_burst_samples)

    def send(self, data: bytes) -> None:
        """Queue a packet, for which there must be room."""
        self._station.send(data)
        self.pending += 1

    def poll(self) -> tuple[list[bytes], list[bytes]]:
        """Return the packets that have been received, and those given up on, since last time."""
        received = []
        undelivered = []
        for _ in range(len(self._station.events)):
            events = self._station.events.popleft()
            received += events.received
            undelivered += [packet.data for packet in events.undelivered]
            self.pending -= len(events.acknowledged) + len(events.undelivered)
            self.stats = events.stats
        return received, undelivered

    def why_ended(self) -> str | None:
        """Say why no more samples can pass, or give None while they can. A fault is raised."""
        for block in self._chain:
            error = block.error if isinstance(block, Block | harq_station) else None
            if isinstance(error, BrokenPipeError):
                return "The reader of this station's samples has left"
            if error is not None:
                raise error
        if self._station.has_input_ended:
            return "The samples that this station hears have ended"
        return self._why_sound_ended()

    def _why_sound_ended(self) -> str | None:
        source, sink = self._chain[0], self._chain[-1]
        recording = getattr(source, "recording", None)
        rate = self._source.sound_rate
        if isinstance(recording, SoundRecording) and recording.header_rate not in (None, rate):
            raise ValueError(
                f"{recording.name} has {recording.header_rate:,.10g} samples a second, and this "
                f"station has {rate:,}: give that --rate"
            )
        if self._source.kind == "audio" and self._input_watch.has_stalled(source.nitems_written(0)):
            return "The sound card stopped giving samples"
        if self._sink.kind == "audio" and self._output_watch.has_stalled(sink.nitems_read(0)):
            return "The sound card stopped taking samples"
        return None

    @contextmanager
    def running(self) -> Iterator[None]:
        """Compile, open the endpoints, and run the flowgraph during the `with` block."""
        self._station.compile()
        with suppress(BrokenPipeError), ExitStack() as opened:
            # Opening a named pipe to write waits for its reader, which may be waiting likewise.
            source_opened = opened.enter_context(ExitStack())
            source = source_opened.enter_context(self._source.source(for_station=True))
            sink = opened.enter_context(self._sink.sink(for_station=True))
            self._chain = [source, *self._chain, sink]
            flowgraph = gr.top_block("gr-pcm station")
            flowgraph.connect(*self._chain)
            opened.callback(flowgraph.wait)
            if self._source.kind == "recording":
                # Or two stations that stop at once would each wait to write to the other.
                opened.callback(source_opened.close)
            opened.callback(flowgraph.stop)
            if self._keyer is not None:
                opened.callback(self._keyer.close)  # This comes first, in case a driver hangs.
                self._keyer.open()
            flowgraph.start()
            yield
