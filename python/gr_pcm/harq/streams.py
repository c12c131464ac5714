"""Messages as a stream of bytes, which may be sent in pieces that arrive in any order.

A link has one such stream for the user's packets, and one for the relief of each kept burst. Each
message follows its length, in two bytes.
"""

import heapq

from ..packet.byte_ranges import ByteRanges

_LENGTH_BYTES = 2
# No piece is sent or kept that ends further than this beyond the first byte that has not arrived.
WINDOW_BYTES = 1 << 21


class OutgoingStream:
    """The bytes of a stream that have not been acknowledged, and which of them are to be sent.

    Attributes:
        written: The length of the whole stream so far.
        sent: Every byte before this offset has been taken at least once, and no other has.
    """

    def __init__(self) -> None:
        self.written = 0
        self.sent = 0
        self._acknowledged = ByteRanges()
        self._buffer = bytearray()  # It begins at the first byte that is not acknowledged.
        self._lost: list[tuple[int, int]] = []  # A heap of starts and ends.

    @property
    def acknowledged(self) -> int:
        """Every byte before this offset has arrived."""
        return self._acknowledged.first_missing

    @property
    def backlog(self) -> int:
        """How many bytes may be taken now."""
        return sum(end - start for start, end in self._lost) + self._sendable_end - self.sent

    def write(self, message: bytes) -> None:
        """Append a message of up to 65,535 bytes."""
        self._buffer += len(message).to_bytes(_LENGTH_BYTES, "big") + message
        self.written += _LENGTH_BYTES + len(message)

    def take(self, max_bytes: int) -> tuple[int, bytes]:
        """The offset and the bytes of the next piece to send. Lost bytes go first."""
        if self._lost:
            start, lost_end = heapq.heappop(self._lost)
            end = min(start + max_bytes, lost_end)
            if end < lost_end:
                heapq.heappush(self._lost, (end, lost_end))
        else:
            start = self.sent
            end = self.sent = min(start + max_bytes, self._sendable_end)
        return start, bytes(self._buffer[start - self.acknowledged : end - self.acknowledged])

    def acknowledge(self, start: int, end: int) -> None:
        """Record that a piece has arrived."""
        before = self.acknowledged
        self._acknowledged.add(start, end)
        del self._buffer[: self.acknowledged - before]

    def resend(self, start: int, end: int) -> None:
        """Record that a piece was lost."""
        heapq.heappush(self._lost, (start, end))

    @property
    def _sendable_end(self) -> int:
        return min(self.written, self.acknowledged + WINDOW_BYTES)


class IncomingStream:
    """Joins the pieces of a stream, and gives each message once it is whole and due."""

    def __init__(self) -> None:
        self._arrived = ByteRanges()
        self._start = 0  # The offset of the next message, at which the buffer begins.
        self._buffer = bytearray()

    @property
    def expected(self) -> int:
        """The offset of the first byte that has not arrived."""
        return self._arrived.first_missing

    @property
    def is_empty(self) -> bool:
        """Whether no part of a message is waiting for the rest."""
        return not self._buffer

    def add(self, offset: int, piece: bytes) -> list[bytes]:
        """Take a piece, and return the messages that it completes."""
        end = offset + len(piece)
        if offset < self.expected or end > self.expected + WINDOW_BYTES:
            return []
        self._buffer += bytes(max(end - self._start - len(self._buffer), 0))
        self._buffer[offset - self._start : end - self._start] = piece
        self._arrived.add(offset, end)

        messages = []
        while self._start + _LENGTH_BYTES <= self.expected:
            size = _LENGTH_BYTES + int.from_bytes(self._buffer[:_LENGTH_BYTES], "big")
            if self._start + size > self.expected:
                break
            messages.append(bytes(self._buffer[_LENGTH_BYTES:size]))
            del self._buffer[:size]
            self._start += size
        return messages
