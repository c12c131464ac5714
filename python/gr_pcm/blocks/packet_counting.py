"""The block that counts the packets that a link loses."""

from collections import deque
from typing import Any

import numpy as np
import pmt

from .._support import arguments
from .block import Streams
from .drops import DroppingBlock
from .pdu import pdu_bytes

MAX_WINDOW = 100_000
# A packet is given up for good once this many later ones have been sent.
MAX_WAITING = 4096

_SENT_PORT = pmt.intern("sent")
_RECEIVED_PORT = pmt.intern("received")


class packet_loss(DroppingBlock):
    """Compares the packets that enter a link with those that leave it, and gives the share lost.

    Unlike a decoder's count of failures, this includes the packets that were never detected. The
    link must keep packets in order: one is lost when a later one arrives. It also counts as lost
    while more than `max_delay` later ones have been sent, so that a dead link shows.

    Input: PDUs of bytes, on the message ports `sent` and `received`.

    Output: one float for each packet sent, which is the share lost of the last `window` packets.

    Args:
        window: How many packets the output covers, from 1 to 100,000.
        max_delay: How many packets may be on their way at once, from 1 to 4,096.

    Attributes:
        sent: How many packets have been sent.
        arrived: How many of them have arrived whole.
        unexpected: How many packets were received that match none on its way.
        dropped: How many messages were no PDU of bytes.

    Examples:
        >>> import time
        >>> import gr_pcm.blocks
        >>> import pmt
        >>> from gnuradio import blocks, gr
        >>> counter = gr_pcm.blocks.packet_loss()
        >>> for port, byte in [("sent", 1), ("sent", 2), ("received", 2)]:
        ...     message = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(1, [byte]))
        ...     counter.to_basic_block()._post(pmt.intern(port), message)
        >>> flowgraph = gr.top_block()
        >>> flowgraph.connect(counter, blocks.null_sink(gr.sizeof_float))
        >>> flowgraph.start()
        >>> while not counter.arrived:
        ...     time.sleep(0.01)
        >>> flowgraph.stop()
        >>> flowgraph.wait()
        >>> counter.summary()
        '1 of 2 packets lost'
    """

    def __init__(self, *, window: int = 200, max_delay: int = 64) -> None:
        self._window = arguments.integer("window", window, 1, MAX_WINDOW)
        self._max_delay = arguments.integer("max_delay", max_delay, 1, MAX_WAITING)
        super().__init__([], [np.float32])
        self.sent = 0
        self.arrived = 0
        self.unexpected = 0
        self._given_up = 0
        self._outputs_due = 0
        # The hashes of the packets that are on their way, oldest first.
        self._waiting: deque[int] = deque()
        # What `_given_up` was before each of the last `window` packets was settled, and is now.
        self._history = deque([0], self._window + 1)
        for port, handler in [(_SENT_PORT, self._on_sent), (_RECEIVED_PORT, self._on_received)]:
            self.message_port_register_in(port)
            self.set_msg_handler(port, handler)

    @property
    def lost(self) -> int:
        """How many packets have been lost. One that is overdue is taken back if it arrives."""
        return self._given_up + self._overdue()

    def summary(self) -> str:
        """Put the counts since the start in words, such as "3 of 1,200 packets lost"."""
        lost = self.lost
        return f"{lost:,} of {lost + self.arrived:,} packets lost"

    def _overdue(self) -> int:
        return max(len(self._waiting) - self._max_delay, 0)

    def _recent_loss(self) -> float:
        """The share lost of the last `window` packets that are overdue or settled."""
        overdue = min(self._overdue(), self._window)
        settled = min(self._window - overdue, len(self._history) - 1)
        lost = overdue + self._given_up - self._history[-1 - settled]
        return lost / max(overdue + settled, 1)

    def _on_sent(self, message: Any) -> None:
        packet = self._hash_of(message)
        if packet is None:
            return
        self._waiting.append(packet)
        self.sent += 1
        self._outputs_due += 1
        if len(self._waiting) > MAX_WAITING:
            self._settle_oldest(has_arrived=False)

    def _on_received(self, message: Any) -> None:
        # Each port has its own queue, so a packet can overtake the news that it was sent.
        while self.nmsgs(_SENT_PORT):
            self._on_sent(self.delete_head_nowait(_SENT_PORT))
        packet = self._hash_of(message)
        if packet is None or packet not in self._waiting:
            self.unexpected += 1
            return
        while self._waiting[0] != packet:
            self._settle_oldest(has_arrived=False)
        self._settle_oldest(has_arrived=True)

    def _settle_oldest(self, has_arrived: bool) -> None:
        self._waiting.popleft()
        if has_arrived:
            self.arrived += 1
        else:
            self._given_up += 1
        self._history.append(self._given_up)

    def _hash_of(self, message: Any) -> int | None:
        """A hash of a PDU's bytes, or None for any other message."""
        try:
            return hash(pdu_bytes(message))
        except ValueError as error:  # An exception in a handler would kill the block.
            self._drop(error)
            return None

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        count = min(self._outputs_due, len(outputs[0]))
        outputs[0][:count] = self._recent_loss()
        self._outputs_due -= count
        return count
