"""A session: all that two stations share, from their handshake until one of them restarts."""

from ..packet.header import SEQUENCE_MODULUS
from .authentication import Tagger
from .codewords import Codewords, Coding
from .frames import TAG_BYTES
from .messages import MARK_BYTES, MAX_AGE, Report
from .quality import Quality
from .receiving import Recipient
from .sending import Sender

_MARK = b"M"
_FRAME = b"F"


class Session:
    """The turns of both stations under one pair of nonces.

    Each turn's mark and each frame's tag cover both nonces and the turn's whole number. So nothing
    from another session passes, and nothing passes twice.

    Args:
        own_nonce: This station's share of the session's name.
        peer_nonce: The peer's.
        outgoing: Tags what this station sends.
        incoming: Tags what the peer sends.

    Attributes:
        peer_nonce: As it was given.
        sender: The sending half.
        recipient: The receiving half.
        turn: The number of this station's latest turn.
        heard: The number of the peer's latest turn that has been heard.
        peer_echo: The number of this station's latest turn that the peer has heard.
    """

    def __init__(
        self, own_nonce: bytes, peer_nonce: bytes, outgoing: Tagger, incoming: Tagger
    ) -> None:
        self.peer_nonce = peer_nonce
        self._own_nonce = own_nonce
        self._outgoing = outgoing
        self._incoming = incoming
        self.sender = Sender()
        self.recipient = Recipient(self._is_authentic)
        self.turn = 0
        self.heard = 0
        self.peer_echo = 0

    @property
    def has_overdue_frame(self) -> bool:
        """Whether the peer has kept a frame for so many turns that its age will soon not fit."""
        return any(self.turn - turn > MAX_AGE // 2 for turn in self.sender.unfinished_turns)

    def begin_turn(self, quality: Quality) -> tuple[bytes, Report]:
        """Count one more turn of this station's, and give its mark and its report."""
        self.turn += 1
        report = Report(
            echo=self.heard % SEQUENCE_MODULUS,
            data_age=min(self.heard - self.recipient.data_turn, MAX_AGE),
            quality=quality,
            kept=self.recipient.kept_for_report(self.turn, self.heard, self.peer_echo),
        )
        return self._outgoing.tag(_MARK, self._own_name(), MARK_BYTES), report

    def next_frame(self, coding: Coding) -> Codewords:
        """Fill and tag the frame of the turn that has just begun."""
        body, codewords = self.sender.fill(self.turn, coding)
        codewords.write_frame(body + self._outgoing.tag(_FRAME, self._own_name() + body, TAG_BYTES))
        return codewords

    def accepts(self, sequence: int, mark: bytes) -> bool:
        """Whether a turn belongs to this session and is new. If so, it becomes `heard`."""
        turn = self.heard + 1 + (sequence - self.heard - 1) % SEQUENCE_MODULUS
        is_new = self._incoming.is_right(_MARK, self._peer_name(turn), mark)
        if is_new:
            self.heard = turn
        return is_new

    def hear_report(self, report: Report) -> bool:
        """Act on the report in an accepted turn, and return whether any frame has got further."""
        self.peer_echo = self.turn - (self.turn - report.echo) % SEQUENCE_MODULUS
        return self.sender.hear_report(report, self.peer_echo)

    def _is_authentic(self, turn: int, body: bytes, tag: bytes) -> bool:
        return self._incoming.is_right(_FRAME, self._peer_name(turn) + body, tag)

    def _own_name(self) -> bytes:
        return self._own_nonce + self.peer_nonce + self.turn.to_bytes(8, "big")

    def _peer_name(self, turn: int) -> bytes:
        return self.peer_nonce + self._own_nonce + turn.to_bytes(8, "big")
