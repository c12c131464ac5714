"""A station's samples over ZeroMQ, where nothing is sent between bursts.

An empty message follows each burst. It tells the far station that the silence after it is a pause,
and not a burst that is late. Other receivers take it as no samples.
"""

import functools

import numpy as np
import pmt

from ..blocks.block import Streams
from ..blocks.burst_output import TX_EOB, TX_SOB
from ..dsp.arrays import Samples
from . import sockets


class burst_socket_source(sockets.socket_source):
    """A `socket_source` that tags bursts with `tx_sob`, and with `tx_eob` on one more zero."""

    _is_in_burst = False

    def _begin(self, samples: Samples) -> Samples:
        is_end = len(samples) == 0
        if is_end or not self._is_in_burst:
            self.add_item_tag(0, self.nitems_written(0), TX_EOB if is_end else TX_SOB, pmt.PMT_T)
        self._is_in_burst = not is_end
        return np.zeros(1, np.complex64) if is_end else samples


class burst_socket_sink(sockets.socket_sink):
    """A `socket_sink` that marks each burst's end, and loses what nobody hears, as the air does."""

    linger_ms = 0
    _has_sent_last_samples = False

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        samples = inputs[0][: sockets.MAX_SENT_SAMPLES]
        ends = self.get_tags_in_window(0, 0, len(samples), TX_EOB)
        if ends:
            samples = samples[: min(tag.offset for tag in ends) + 1 - self.nitems_read(0)]

        # A burst's last samples stay in the buffer until its mark has gone, so that this is called.
        if self._has_receiver():
            if not self._has_sent_last_samples and not self._push(samples.tobytes()):
                return 0
            self._has_sent_last_samples = bool(ends)
            if ends and not self._push(b""):
                return 0
        self._has_sent_last_samples = False
        self.consume_each(len(samples))
        return 0


pulling = functools.partial(sockets.pulling, kind=burst_socket_source)
pushing = functools.partial(sockets.pushing, kind=burst_socket_sink)
