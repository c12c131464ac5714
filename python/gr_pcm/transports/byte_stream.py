"""A stream of bytes each way, which arrives whole or is reported at both ends.

A station keeps packets in order, but may give some up, and either program may be stopped or started
again. So every message has its offset and its sender's run, and the end of a stream is confirmed
only once it has been written. The receiver also says how far it has written, and the sender keeps
within a window of that, so that a slow reader holds back the far end's input.
"""

import secrets
import time
from collections.abc import Callable, Iterator

from .._support.plurals import counted
from .background_writer import BackgroundWriter
from .interface import Link, Transport
from .stream_messages import Kind, Message

_DATA_BYTES = 4096
# No more packets than this are queued, since the receiver's reports wait behind them.
_MAX_PENDING = 128
# The sender may be this many bytes ahead of what has been written. It is part of the protocol.
_WINDOW_BYTES = 1 << 22
_REPORT_BYTES = _WINDOW_BYTES // 8
_CLOSE_SECONDS = 0.5


class StreamTransport(Transport):
    """Sends an input, and writes the peer's to an output.

    Args:
        blocks: The input. A block is empty while nothing has come, and must not be waited for.
        writer: The output.
        say: Shows the user a line.
        probe_seconds: After so long with nothing from the peer, a packet asks if it is still there.
        ends_with_peer: Whether an input that has given nothing ends when the peer's does.

    Attributes:
        failure: Why the streams are not whole, or None.
    """

    description = "standard input and output"

    def __init__(
        self,
        blocks: Iterator[bytes],
        writer: BackgroundWriter,
        say: Callable[[str], None],
        *,
        probe_seconds: float,
        ends_with_peer: bool = False,
    ) -> None:
        super().__init__(say)
        self._blocks = blocks
        self._writer = writer
        self._probe_seconds = probe_seconds
        self._ends_with_peer = ends_with_peer
        self._run = secrets.randbits(32)
        self._unsent = b""
        self._sent = 0
        self._has_input_ended = False
        self._received = 0
        self._has_output_ended = False
        self._reported = 0  # The offset in the latest WRITTEN that was sent.
        self._active_at = time.monotonic()
        self._has_aborted = False
        self.failure: str | None = None
        self._meet(None)

    @property
    def is_finished(self) -> bool:
        """Whether both streams are whole, or one has failed and the output has what came."""
        if self.failure is None:
            return self._is_complete
        return not self._is_writing

    @property
    def has_failed(self) -> bool:
        """Whether either stream may be incomplete."""
        return not self._is_complete

    @property
    def error(self) -> OSError | None:
        """What stopped the writing of the output, or None."""
        return self._writer.error

    def exchange(self, link: Link, received: list[bytes], undelivered: list[bytes]) -> None:
        """Move what can be moved, given the packets that have come and those given up on."""
        if received or link.pending:
            self._active_at = time.monotonic()
        for packet in received:
            self._take(Message.unpacked(packet))
        if undelivered and not self._is_complete:
            self._take_undelivered(len(undelivered))
        if self._writer.error is not None:
            self._fail(f"the output cannot be written: {self._writer.error.strerror}")

        if self.failure is not None:
            self.give_notice(link)
        elif not self._has_aborted:
            self._report_progress(link)
            self._send_input(link)

    def give_notice(self, link: Link) -> None:
        """Tell the peer that this end is about to stop, unless both streams are whole."""
        if not self._has_aborted and not self._is_complete:
            self._has_aborted = True
            self._send(link, Kind.ABORT, self._sent + self._received)

    def close(self, link: Link) -> None:
        """Give the output a moment to take what has come. `outcome` tells of the rest."""
        deadline = time.monotonic() + _CLOSE_SECONDS
        while self._is_writing and time.monotonic() < deadline:
            time.sleep(0.01)

    def outcome(self) -> list[str]:
        """The last lines for the user."""
        written = counted(self._writer.written, "byte")
        if self._is_complete:
            return [f"Sent {counted(self._sent, 'byte')} and received {written}, all intact"]
        output = f"The output is incomplete: it ends after {written}"
        if self._writer.is_closed and self._has_peer_ended:
            output = f"The output is whole, with {written}"
        confirmed = counted(self._confirmed, "byte")
        sent = f"The peer may lack a part of the input: it has confirmed the first {confirmed}"
        if self._is_confirmed:
            sent = f"The peer has the whole input, of {counted(self._sent, 'byte')}"
        cause = [] if self.failure is None else [f"Stopped, since {self.failure}"]
        return [*cause, output, sent]

    @property
    def _is_complete(self) -> bool:
        return self._is_confirmed and self._has_sent_complete

    @property
    def _is_writing(self) -> bool:
        return self._writer.written < self._received and self._writer.error is None

    @property
    def _has_begun(self) -> bool:
        """Whether any byte has been moved. Until then nothing can be lost."""
        return bool(self._sent or self._received)

    def _meet(self, peer_run: int | None) -> None:
        """Begin anew with this run of the peer, or with none yet."""
        self._peer_run = peer_run
        self._confirmed = 0  # How much of the input the peer has written.
        self._is_confirmed = False
        self._has_sent_end = False
        self._has_peer_ended = False
        self._has_sent_complete = False

    def _fail(self, cause: str) -> None:
        if self.failure is None and not self._is_complete:
            self.failure = cause

    def _take_undelivered(self, count: int) -> None:
        if self._has_begun:
            self._fail(f"{counted(count, 'packet')} could not be delivered to the peer")
        else:
            self._wait_for_peer("The peer does not answer")

    def _wait_for_peer(self, cause: str) -> None:
        """Fall silent until the peer is heard, or there is input."""
        self._say(f"{cause}. Waiting for it to call")
        self._meet(None)
        self._has_sent_end = self._has_input_ended

    def _take(self, message: Message | None) -> None:
        if self.failure is not None or self._is_complete:
            return
        if message is None:
            self._fail(
                "the peer sends something other than a stream. Does it have --udp or --kiss?"
            )
        elif message.kind == Kind.ABORT and (self._has_begun or message.offset):
            self._has_aborted = True  # There is nobody to tell.
            self._fail("the peer has failed or has been stopped")
        elif message.kind == Kind.ABORT:
            self._wait_for_peer("The peer has been stopped")
        elif message.run != self._peer_run and self._peer_run is not None and self._has_begun:
            self._fail("the peer has been started again")
        else:
            if message.run != self._peer_run:
                self._meet(message.run)
            self._obey(message)

    def _obey(self, message: Message) -> None:
        if message.kind == Kind.WRITTEN:
            self._confirmed = min(message.offset, self._sent)
        elif message.kind == Kind.COMPLETE:
            self._confirmed = min(message.offset, self._sent)
            self._is_confirmed = self._has_input_ended and message.offset == self._sent
        elif message.offset != self._received:
            self._fail(f"the peer's stream has a hole after {counted(self._received, 'byte')}")
        elif message.kind == Kind.END:
            self._has_peer_ended = True
            self._has_output_ended = True
            self._writer.end()
        elif self._has_output_ended:
            self._fail("the peer has been started again, after its stream had ended")
        elif self._received + len(message.data) > self._reported + _WINDOW_BYTES:
            self._fail("the peer sends more than it may")
        else:
            self._received += len(message.data)
            self._writer.write(message.data)

    def _send(self, link: Link, kind: Kind, offset: int, data: bytes = b"") -> None:
        link.send(Message(kind, self._run, offset, data).packed())

    def _report_progress(self, link: Link) -> None:
        written = self._writer.written
        is_quiet = time.monotonic() > self._active_at + self._probe_seconds
        must_probe = is_quiet and self._has_begun and not self._is_complete
        if self._has_peer_ended and self._writer.is_closed and not self._has_sent_complete:
            self._has_sent_complete = True
            self._send(link, Kind.COMPLETE, self._received)
        elif written >= self._reported + _REPORT_BYTES or must_probe:
            self._reported = written
            self._send(link, Kind.WRITTEN, written)

    def _send_input(self, link: Link) -> None:
        while link.pending < _MAX_PENDING and self._read():
            data = self._unsent[: min(_DATA_BYTES, self._confirmed + _WINDOW_BYTES - self._sent)]
            if not data:
                return
            self._send(link, Kind.DATA, self._sent, data)
            self._sent += len(data)
            self._unsent = self._unsent[len(data) :]
        if self._ends_with_peer and self._has_peer_ended and not self._sent:
            self._has_input_ended = True
        if self._has_input_ended and not self._has_sent_end:
            self._has_sent_end = True
            self._send(link, Kind.END, self._sent)

    def _read(self) -> bool:
        """Read more of the input if none is in hand, and return whether some is."""
        if not self._unsent and not self._has_input_ended:
            block = next(self._blocks, None)
            self._has_input_ended = block is None
            self._unsent = block or b""
        return bool(self._unsent)
