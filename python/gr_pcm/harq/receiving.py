"""The receiving half of a session: frames to packets, backwards along a chain of relief."""

from collections.abc import Callable
from dataclasses import dataclass, field

from .frames import OFFSET_MODULUS, PACKET_STREAM, TAG_BYTES, unpack_pieces
from .messages import MAX_AGE, MAX_KEPT, MAX_REQUESTS
from .received_frame import ReceivedFrame
from .streams import IncomingStream

# The eighth request asks for every bit, so a peer that keeps to the format never gets more.
_MAX_REQUESTS_A_FRAME = 12


@dataclass
class _KeptFrame:
    """A frame that waits for relief.

    Attributes:
        frame: Its symbols and bits.
        relief: The stream in which the relief comes.
        asked_in: The first of this station's turns that held the latest request, if one has.
    """

    frame: ReceivedFrame
    relief: IncomingStream = field(default_factory=IncomingStream)
    asked_in: int | None = None


class Recipient:
    """Takes the frames that the peer sends, and keeps those that need relief.

    Args:
        is_authentic: Tells whether a turn's number, a frame's body and its tag belong together.

    Attributes:
        data_turn: The latest turn whose frame has been decoded or kept, or 0.
    """

    def __init__(self, is_authentic: Callable[[int, bytes, bytes], bool]) -> None:
        self.data_turn = 0
        self._is_authentic = is_authentic
        self._packets = IncomingStream()
        self._kept: dict[int, _KeptFrame] = {}  # By their turns, from the oldest on.

    @property
    def is_empty(self) -> bool:
        """Whether nothing is half received."""
        return not self._kept and self._packets.is_empty

    def take(self, turn: int, frame: ReceivedFrame) -> list[bytes]:
        """Take a frame that has had its first attempt, and return the packets that it frees."""
        body = self._body_of(turn, frame)
        if body is None and len(self._kept) >= MAX_KEPT:
            return []  # The peer will take it for lost.
        self.data_turn = turn
        if body is None:
            frame.ask_for_relief()
            self._kept[turn] = _KeptFrame(frame)
            return []
        return self._open(turn, body)

    def kept_for_report(self, own_turn: int, echo: int, peer_echo: int) -> dict[int, bytes]:
        """The `kept` of a report.

        Args:
            own_turn: The turn that will hold the report.
            echo: The latest of the peer's turns that has been heard.
            peer_echo: The latest of this station's turns that the peer has heard.
        """
        entries = {}
        requests = 0
        for turn, kept in reversed(self._kept.items()):
            age = min(echo - turn, MAX_AGE)
            entries[age] = b""
            if kept.asked_in is not None and kept.asked_in <= peer_echo:
                continue
            if requests < MAX_REQUESTS and kept.frame.request is not None:
                requests += 1
                entries[age] = kept.frame.request.pack()
                kept.asked_in = kept.asked_in or own_turn
            else:
                kept.asked_in = None  # The peer may hear this turn and none that held the request.
        return entries

    def _body_of(self, turn: int, frame: ReceivedFrame) -> bytes | None:
        """A frame's bytes before its tag, if it is all decoded and the tag is right."""
        if not frame.is_decoded.all():
            return None
        content = frame.codewords.read_frame()
        body = content[:-TAG_BYTES]
        if len(content) > TAG_BYTES and self._is_authentic(turn, body, content[-TAG_BYTES:]):
            return body
        frame.distrust()
        return None

    def _open(self, turn: int, body: bytes) -> list[bytes]:
        """Hand a frame's pieces to their streams, and open each kept frame that this frees."""
        packets = []
        for stream, offset, content in unpack_pieces(body):
            if stream == PACKET_STREAM:
                packets += self._add_to_packets(offset, content)
            elif (kept := self._kept.get(turn - stream)) is not None:
                # One request is open at a time, so a second message could only be a stray one.
                for relief in kept.relief.add(offset, content)[:1]:
                    packets += self._relieve(turn - stream, kept, relief)
        return packets

    def _add_to_packets(self, offset: int, content: bytes) -> list[bytes]:
        """Take a piece of the packets' stream. An empty item, which `send` refuses, is dropped."""
        expected = self._packets.expected
        whole_offset = expected + (offset - expected) % OFFSET_MODULUS
        return [packet for packet in self._packets.add(whole_offset, content) if packet]

    def _relieve(self, turn: int, kept: _KeptFrame, relief: bytes) -> list[bytes]:
        """Decode a kept frame with more known bits. If that is not enough, ask for more."""
        frame = kept.frame
        if frame.request is None or frame.request.number > _MAX_REQUESTS_A_FRAME:
            return []
        frame.codewords.take_relief(frame.request, relief)
        frame.decode()
        body = self._body_of(turn, frame)
        if body is None:
            frame.ask_for_relief()
            kept.asked_in = None
            return []
        del self._kept[turn]
        return self._open(turn, body)
