"""The user's packets, from `Station.send` until they are acknowledged or given up on."""

import queue
from collections import deque

from .streams import OutgoingStream


class Outbox:
    """Holds the pending packets, and knows where each ends in the present session's stream.

    Attributes:
        undelivered: The packets that have been given up on, in their order.
    """

    def __init__(self, max_packets: int) -> None:
        self.undelivered: list[bytes] = []
        self._max_packets = max_packets
        self._packets: deque[tuple[bytes, int]] = deque()
        self._stream = OutgoingStream()

    def __len__(self) -> int:
        return len(self._packets)

    def add(self, packet: bytes) -> None:
        """Queue a packet, or raise `queue.Full`."""
        if len(self._packets) >= self._max_packets:
            raise queue.Full(f"the queue is full: max_queue is {self._max_packets:,}")
        self._stream.write(packet)
        self._packets.append((packet, self._stream.written))

    def take_acknowledged(self) -> list[bytes]:
        """Remove and return the packets that the peer has received."""
        return self._take_until(self._stream.acknowledged)

    def move_to(self, stream: OutgoingStream) -> None:
        """Go on in a new session, but give up on each packet in doubt: one that was sent whole."""
        self.undelivered += self._take_until(self._stream.sent)
        waiting = self._take_until(self._stream.written)
        self._stream = stream
        for packet in waiting:
            self.add(packet)

    def give_up(self) -> None:
        """Give up on every pending packet."""
        self.undelivered += self._take_until(self._stream.written)
        self._stream = OutgoingStream()

    def _take_until(self, offset: int) -> list[bytes]:
        packets = []
        while self._packets and self._packets[0][1] <= offset:
            packets.append(self._packets.popleft()[0])
        return packets
