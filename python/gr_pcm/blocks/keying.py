"""The block that plays bursts to a sound card, and keys a radio for them."""

import math
import time

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._support import arguments
from ..keying.keyer import Keyer
from ..transports.addresses import SocketAddress
from .block import Block, Streams, log
from .burst_output import POLL_MILLISECONDS, TX_EOB, TX_SOB
from .playback_delay import PlaybackDelay

MAX_LEAD_SECONDS = 5
MIN_LIMIT_SECONDS = 1
MAX_LIMIT_SECONDS = 3600
# A sound card's buffers usually play for about this long.
USUAL_DELAY_SECONDS = 0.4
# Bursts leave this share of the time limit unused, for longer buffers and for the radio's answers.
_SPARE_SHARE = 0.1
_REST_SECONDS = 1.0
# This is one page. Each sample in the buffer delays a station's answer.
_BUFFER_SAMPLES = 1024
_SECONDS_BETWEEN_END_CHECKS = 0.05


class push_to_talk(Block):
    """Feeds an Audio Sink with bursts and silence, and keys a radio (PTT) through Hamlib's rigctld.

    It keys the transmitter, waits for the lead, and passes the burst. Once the card has played
    that and the tail, it releases the transmitter. Bursts that follow at once share a transmission.
    A process of its own releases the transmitter at the time limit, or if this one dies.

    Input: float samples from a `burst_tx`, a `burst_stream_tx` or a `harq_station` with an audio
    profile. A burst lies from a tag `tx_sob` to a tag `tx_eob`, and other samples are dropped.

    Output: float samples without a gap or a tag, until the input has ended and has been played.

    Args:
        sample_rate: The sound card's samples a second, from 8,000 to 192,000.
        rigctld: Its address as "PORT" or "HOST:PORT", such as "4532", or "" to key nothing.
        lead_seconds: The least silence between keying and a burst, up to 5.
        tail_seconds: The silence between a burst and the release, up to 5.
        limit_seconds: The longest transmission, from 1 to 3,600. A burst that would come within 10%
            of it waits for the next transmission, a second later. One that cannot fit is an error.
        length_tag: The key of the tag that gives a burst's length in samples.

    Attributes:
        bursts: How many bursts have passed.
        transmissions: How many transmissions have begun.
        underruns: How many times the sound card has run out of samples inside a burst.

    Examples:
        >>> import gr_pcm.blocks
        >>> import numpy as np
        >>> from gnuradio import blocks, gr
        >>> source = blocks.vector_source_b(list(b"hello"))
        >>> transmitter = gr_pcm.blocks.burst_stream_tx(profile="fm", sample_rate=8000)
        >>> keyer = gr_pcm.blocks.push_to_talk(8000, "", lead_seconds=0.25)
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
        >>> flowgraph.connect(source, transmitter, keyer, sink)
        >>> flowgraph.run()
        >>> int(np.flatnonzero(sink.data())[0]) >= 2000, keyer.transmissions
        (True, 1)
    """

    _began_at: int | None
    _end_check_due_at: float

    def __init__(
        self,
        sample_rate: float,
        rigctld: str = "",
        *,
        lead_seconds: float = 0.1,
        tail_seconds: float = 0.1,
        limit_seconds: float = 120,
        length_tag: str = "packet_len",
    ) -> None:
        self._rate = arguments.real("sample_rate", sample_rate, 8000, 192_000)
        self._lead_seconds = arguments.real("lead_seconds", lead_seconds, 0, MAX_LEAD_SECONDS)
        self._tail_seconds = arguments.real("tail_seconds", tail_seconds, 0, MAX_LEAD_SECONDS)
        limit = arguments.real("limit_seconds", limit_seconds, MIN_LIMIT_SECONDS, MAX_LIMIT_SECONDS)
        for name, text in ("rigctld", rigctld), ("length_tag", length_tag):
            if not isinstance(text, str):
                raise arguments.refusal(name, "text", text)
        super().__init__([np.float32], [np.float32])
        self._keyer = Keyer(SocketAddress.parse("rigctld", rigctld), limit) if rigctld else None
        self._usable_seconds = (1 - _SPARE_SHARE) * limit if rigctld else math.inf
        self._length_key = pmt.intern(length_tag)
        self._reset()
        self.bursts = 0
        self.transmissions = 0
        self.underruns = 0
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.set_max_output_buffer(0, _BUFFER_SAMPLES)

    @property
    def is_transmitting(self) -> bool:
        """Whether a transmission has begun, whose tail has yet to be played."""
        return self._began_at is not None

    def check_burst(self, samples: int) -> None:
        """Refuse a burst that cannot fit in the time limit.

        Args:
            samples: The burst's length.

        Raises:
            ValueError: If it is too long.
        """
        room = self._usable_seconds - self._lead_seconds - self._tail_seconds - USUAL_DELAY_SECONDS
        if samples / self._rate > room:
            raise ValueError(
                f"a burst lasts {samples / self._rate:.1f} s, and the time limit of a transmission "
                f"leaves {max(room, 0):.1f} s for it"
            )

    def open(self) -> None:
        """Connect to rigctld now, and not at the start, so that a fault is raised as an OSError."""
        if self._keyer is not None:
            self._keyer.open()

    def close(self) -> None:
        """Release the transmitter, from any thread. It is not keyed again until the next start."""
        if self._keyer is not None:
            self._keyer.close()

    def start(self) -> bool:
        """Connect to rigctld. GNU Radio calls this at each start and each `unlock`."""
        self._reset()
        self.set_blkd_input_timer_value(POLL_MILLISECONDS)
        return super().start()

    def stop(self) -> bool:
        """Release the transmitter. GNU Radio calls this at each stop and each `lock`."""
        try:
            self.close()
        except OSError as error:
            if str(error) != str(self.error):
                self._fail(error)
        self._began_at = None
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """Tell GNU Radio's scheduler how many items the input needs for the block to work."""
        # A block is stopped once it asks for an item that will never come, so it asks only when
        # it has nothing left to play.
        if self._is_in_burst:
            return [1]
        if self.is_transmitting or time.monotonic() < self._end_check_due_at:
            return [0]
        if noutput_items == 1:  # Short of input, the scheduler asks for less and less, down to 1.
            self._end_check_due_at = time.monotonic() + _SECONDS_BETWEEN_END_CHECKS
        return [1]

    def _reset(self) -> None:
        self._delay = PlaybackDelay(self._rate)
        self._is_in_burst = False
        self._end_check_due_at = -math.inf
        # These count the output's samples.
        self._written = 0
        self._began_at = None
        self._silent_until = 0
        self._burst_end = 0

    def _warm_up(self) -> None:
        self.open()

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        samples, output = inputs[0], outputs[0]
        was_in_burst = self._is_in_burst
        if not was_in_burst and self._written >= self._silent_until:
            self._is_in_burst = self._prepare_for_burst(len(samples))

        if self._is_in_burst:
            count = self._pass_burst(samples, output)
        else:
            count = len(output)
            if self._written < self._silent_until:
                count = min(count, self._silent_until - self._written)
            output[:count] = 0
        self._written += count

        if self._delay.add(count, time.monotonic()) and was_in_burst:
            self.underruns += 1
            log.warning("%s could not keep the sound card supplied inside a burst", self.alias())
        return count

    def _prepare_for_burst(self, available: int) -> bool:
        """Key or release the transmitter as is due, and say whether a burst may pass now."""
        length = self._next_burst_length(available)
        if self._began_at is None:
            if length is not None:
                self._begin_transmission(length)
            return False

        # The first burst has been checked, and the tail has as long to go as the buffers hold.
        is_first = self._burst_end <= self._began_at
        ending_seconds = self._delay.seconds + self._tail_seconds
        seconds = (self._written - self._began_at + (length or 0)) / self._rate + ending_seconds
        if length is not None and (is_first or seconds <= self._usable_seconds):
            return True
        if self._written >= self._burst_end + ending_seconds * self._rate:
            self._end_transmission(rest_seconds=0 if length is None else _REST_SECONDS)
        return False

    def _next_burst_length(self, available: int) -> int | None:
        """The length of the burst that begins the input, or None. What precedes one is dropped."""
        starts = self.get_tags_in_window(0, 0, available, TX_SOB)
        stray = min((tag.offset - self.nitems_read(0) for tag in starts), default=available)
        if stray or not starts:
            self.consume_each(stray)
            return None
        lengths = self.get_tags_in_window(0, 0, 1, self._length_key)
        return int(pmt.to_long(lengths[0].value)) if lengths else 0

    def _begin_transmission(self, burst_samples: int) -> None:
        self.check_burst(burst_samples)
        if self._keyer is not None:
            self._keyer.key()
        self.transmissions += 1
        self._began_at = self._written
        self._silent_until = self._written + round(self._lead_seconds * self._rate)

    def _end_transmission(self, rest_seconds: float) -> None:
        if self._keyer is not None:
            self._keyer.release()
        self._began_at = None
        self._silent_until = self._written + round(rest_seconds * self._rate)

    def _pass_burst(self, samples: NDArray[np.float32], output: NDArray[np.float32]) -> int:
        count = min(len(samples), len(output))
        if ends := self.get_tags_in_window(0, 0, count, TX_EOB):
            count = min(tag.offset for tag in ends) + 1 - self.nitems_read(0)
            self._is_in_burst = False
            self._burst_end = self._written + count
            self.bursts += 1
        output[:count] = samples[:count]
        self.consume_each(count)
        return count
