"""The sending half of a session: what goes into each frame, and what each report means for it."""

from dataclasses import dataclass, field

from .codewords import Codewords, Coding
from .frames import MAX_PIECES, PACKET_STREAM, PIECE_HEAD_BYTES, TAG_BYTES, Piece, pack_pieces
from .messages import MAX_KEPT, Report, Request
from .streams import OutgoingStream

# A peer that keeps all the frames it can may refuse so many more while it learns of a distortion.
_HARMLESS_REFUSALS = 2


@dataclass
class _SentFrame:
    """A frame that the peer has not yet decoded.

    Attributes:
        codewords: Its bits, from which relief is taken.
        pieces: For each piece in it, the stream, the start and the end.
        is_kept: Whether the peer has reported that it keeps the frame's symbols.
        relief: The stream of the relief that has been asked for.
        requests: How many requests have been served.
    """

    codewords: Codewords
    pieces: list[tuple[OutgoingStream, int, int]]
    is_kept: bool = False
    relief: OutgoingStream = field(default_factory=OutgoingStream)
    requests: int = 0


class Sender:
    """Fills frames, relief first and then packets, and follows each until it is decoded or lost.

    Attributes:
        packets: The stream of the user's packets.
    """

    def __init__(self) -> None:
        self.packets = OutgoingStream()
        self._refusals = 0  # Frames lost while the peer could keep no more, until it keeps none.
        self._frames: dict[int, _SentFrame] = {}  # By their turns, from the oldest on.

    @property
    def kept(self) -> int:
        """How many frames the peer keeps undecoded."""
        return sum(frame.is_kept for frame in self._frames.values())

    @property
    def unfinished_turns(self) -> list[int]:
        """The turns whose frames are not yet known to be decoded or lost."""
        return list(self._frames)

    @property
    def halvings(self) -> int:
        """How many times to halve the next frame, as long ones fail even at a careful rate."""
        return max(self._refusals - _HARMLESS_REFUSALS, 0)

    def next_frame_bytes(self) -> int:
        """The length of a frame that would hold all that there is to send, or 0 if none is due.

        A report tells only of the latest frame that was heard, so no frame follows one that has
        had no report.
        """
        backlogs = [stream.backlog for stream in self._streams().values() if stream.backlog]
        if not backlogs or self.kept < len(self._frames):
            return 0
        # One more head allows for a stream whose backlog is in two pieces.
        return sum(backlogs) + (len(backlogs) + 1) * PIECE_HEAD_BYTES + TAG_BYTES

    def fill(self, turn: int, coding: Coding) -> tuple[bytes, Codewords]:
        """Begin the frame of a turn. Return its bytes before the tag, and its codewords."""
        length = room = coding.frame_bytes - TAG_BYTES
        pieces: list[Piece] = []
        sent = _SentFrame(Codewords(coding), [])
        for relieved_turn, stream in self._streams().items():
            number = PACKET_STREAM if relieved_turn is None else turn - relieved_turn
            while stream.backlog and room > PIECE_HEAD_BYTES and len(pieces) < MAX_PIECES:
                offset, content = stream.take(room - PIECE_HEAD_BYTES)
                room -= PIECE_HEAD_BYTES + len(content)
                pieces.append(Piece(number, offset, content))
                sent.pieces.append((stream, offset, offset + len(content)))
        self._frames[turn] = sent
        return pack_pieces(pieces, length), sent.codewords

    def hear_report(self, report: Report, echo: int) -> bool:
        """Act on a report whose echo is this turn, and return whether any frame has got further."""
        has_progressed = False
        for turn, frame in list(self._frames.items()):
            age = echo - turn
            if age in report.kept:
                has_progressed |= not frame.is_kept
                frame.is_kept = True
                self._serve(frame, report.kept[age])
            elif age >= 0:
                is_decoded = frame.is_kept or age == report.data_age
                has_progressed |= is_decoded
                self._refusals += not is_decoded and len(report.kept) >= MAX_KEPT
                for stream, start, end in frame.pieces:
                    (stream.acknowledge if is_decoded else stream.resend)(start, end)
                del self._frames[turn]
        if not report.kept:
            self._refusals = 0
        return has_progressed

    def _serve(self, frame: _SentFrame, packed_request: bytes) -> None:
        request = Request.unpack(packed_request, frame.codewords.coding.code.m)
        if request is not None and request.number == frame.requests + 1:
            frame.requests += 1
            frame.relief.write(frame.codewords.give_relief(request))

    def _streams(self) -> dict[int | None, OutgoingStream]:
        """The streams by the turns that they relieve, in the order in which they are served.

        The newest frame goes first, since the relief of older ones may be waiting inside it.
        """
        streams: dict[int | None, OutgoingStream]
        streams = {turn: frame.relief for turn, frame in reversed(self._frames.items())}
        streams[None] = self.packets
        return streams
