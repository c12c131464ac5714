"""What a station says next, given what it has heard. It knows of neither samples nor codes."""

from collections.abc import Callable
from typing import NamedTuple

from ..packet.header import SEQUENCE_MODULUS
from .burst_format import Flags
from .codewords import Codewords, Coding
from .forecast import Forecast
from .handshake import Handshake
from .listening import PeerBurst
from .messages import Answer, Call, Message, Report, Turn
from .outbox import Outbox
from .quality import Quality
from .rate_choice import MIN_DATA_SYMBOLS, choose_coding
from .sending import Sender
from .session import Session
from .stalling import StallTimer
from .stats import StationStats
from .turn_taking import TurnTaking

# The last of the data is coded for a low delay if it takes less than this share of a burst's room.
_BRIEF_SHARE = 0.25


class Utterance(NamedTuple):
    """All that goes into one burst."""

    message: Message
    sequence: int
    flags: Flags
    frame: Codewords | None = None


class Dialogue:
    """The protocol of one station.

    Args:
        handshake: Opens its sessions.
        outbox: The user's packets.
        timers: Its clock and timers.
        stats: The counts that it keeps up.
        stall: Tells when to give up.

    Attributes:
        session: The present session, or None.
        hears_still_channel: Whether the peer's latest data would have done with few pilots.
        peer_takes_few_pilots: Whether the peer has said the same.
    """

    def __init__(
        self,
        handshake: Handshake,
        outbox: Outbox,
        timers: TurnTaking,
        stats: StationStats,
        stall: StallTimer,
    ) -> None:
        self.session: Session | None = None
        self.hears_still_channel = False
        self.peer_takes_few_pilots = False
        self._handshake = handshake
        self._outbox = outbox
        self._timers = timers
        self._stats = stats
        self._stall = stall
        self._forecast = Forecast()
        self._heard_quality = Quality(0.0)  # That of the peer's latest burst.
        self._calls_sent = 0
        self._unsent_answer: Answer | None = None
        self._owes_reply = False
        self._latest_lead = 0  # The session's latest turn that wanted a reply.

    @property
    def owes_reply(self) -> bool:
        """Whether the peer is waiting for a burst."""
        return self._owes_reply or self._unsent_answer is not None

    @property
    def has_work(self) -> bool:
        """Whether the station has anything of its own to send or to ask after."""
        is_unfinished = self.session is not None and bool(self.session.sender.unfinished_turns)
        return len(self._outbox) > 0 or is_unfinished

    def hear(self, burst: PeerBurst, end: int) -> list[bytes]:
        """Act on a burst of the peer's that ends at this time, and return the packets it frees."""
        self._heard_quality = burst.quality
        self._stats.esn0_db = burst.esn0_db
        self._timers.heard_peer(burst.position, end)
        if isinstance(burst.message, Turn):
            return self._hear_turn(burst, burst.message, end)
        if isinstance(burst.message, Call):
            self._hear_call(burst, burst.message)
        elif self.session is None:
            self._hear_answer(burst, burst.message, end)
        return []

    def speak(self, *, leads: bool, room: Callable[[Turn], int]) -> Utterance:
        """Say the next thing.

        Args:
            leads: Whether to go on with the station's own work, and ask for a reply.
            room: Gives the symbols that are left for data beside a turn's message.
        """
        flags = Flags(
            wants_reply=leads,
            is_reply=self.owes_reply,
            would_take_few_pilots=self.hears_still_channel,
        )
        self._owes_reply = False
        if leads:
            self._stall.tried(self._timers.now)
        if self._unsent_answer is not None:
            answer, self._unsent_answer = self._unsent_answer, None
            return Utterance(answer, 0, flags)
        if self.session is None:
            self._calls_sent += 1
            sequence = self._calls_sent % SEQUENCE_MODULUS
            return Utterance(Call(self._handshake.nonce), sequence, flags)
        return self._take_turn(self.session, flags, room)

    def give_up_if_stalled(self) -> None:
        """Drop the session and every pending packet, if the peer has long taken nothing."""
        is_stalled = self._stall.has_expired(self._timers.now) and not self._timers.awaits_reply
        is_stuck = self.session is not None and self.session.has_overdue_frame
        if self.has_work and (is_stalled or is_stuck):
            self._outbox.give_up()
            self._handshake.start_over()
            self._replace_session(None)

    def _take_turn(self, session: Session, flags: Flags, room: Callable[[Turn], int]) -> Utterance:
        turn = Turn(*session.begin_turn(self._heard_quality))
        sequence = session.turn % SEQUENCE_MODULUS
        if not flags.wants_reply:
            return Utterance(turn, sequence, flags)
        self._latest_lead = session.turn
        if session.sender.next_frame_bytes() == 0 or self._forecast.latest is None:
            return Utterance(turn, sequence, flags)  # This asks for a report.

        coding = self._next_coding(session.sender, room(turn))
        self._stats.rate = coding.rate
        return Utterance(
            turn._replace(depths=coding.depths),
            sequence,
            flags._replace(has_few_pilots=self.peer_takes_few_pilots),
            session.next_frame(coding),
        )

    def _next_coding(self, sender: Sender, room_symbols: int) -> Coding:
        """How to code the sender's next frame, by the forecast and in no more than this room."""
        max_symbols = max(room_symbols >> sender.halvings, MIN_DATA_SYMBOLS)
        frame_bytes = sender.next_frame_bytes()
        coding = choose_coding(self._forecast.target(sender.kept), frame_bytes, max_symbols)
        if coding.frame_bytes >= frame_bytes and coding.symbol_count < _BRIEF_SHARE * max_symbols:
            target = self._forecast.target(sender.kept, is_last=True)
            coding = choose_coding(target, frame_bytes, max_symbols)
        return coding

    def _hear_call(self, burst: PeerBurst, call: Call) -> None:
        if self.session is not None and call.nonce == self.session.peer_nonce:
            self._owes_reply = True  # Any turn will tell the caller of the session.
        else:
            self._handshake.offer(call.nonce)
            nonce = self._handshake.nonce
            self._unsent_answer = Answer(nonce, call.nonce, burst.header.sequence, burst.quality)

    def _hear_answer(self, burst: PeerBurst, answer: Answer, end: int) -> None:
        session = self._handshake.opened_by_answer(answer)
        if session is not None:
            self._timers.measure_round_trip(answer.echo, burst.position)
            self._timers.answered(end)
            self._replace_session(session)
            self._add_quality(answer.quality)
            self._owes_reply = True

    def _hear_turn(self, burst: PeerBurst, turn: Turn, end: int) -> list[bytes]:
        # If the turn is of no known session, the reply is a call or a turn of the right one.
        self._owes_reply |= Flags.of(burst.header).wants_reply
        session = self._session_of(burst.header.sequence, turn.mark)
        if session is None:
            return []

        self._hear_report(session, turn.report, burst, end)
        if burst.frame is None:
            return []
        self.hears_still_channel = burst.is_still
        packets = session.recipient.take(session.heard, burst.frame)
        self._stats.packets_received += len(packets)
        self._stats.bytes_received += sum(map(len, packets))
        return packets

    def _hear_report(self, session: Session, report: Report, burst: PeerBurst, end: int) -> None:
        """Learn what the peer has received, and how well and how soon."""
        flags = Flags.of(burst.header)
        earlier_echo = session.peer_echo
        if session.hear_report(report):
            self._stall.reset()
        for packet in self._outbox.take_acknowledged():
            self._stats.packets_acknowledged += 1
            self._stats.bytes_acknowledged += len(packet)

        self.peer_takes_few_pilots = flags.would_take_few_pilots
        has_heard_more = session.peer_echo > earlier_echo
        if has_heard_more or self._forecast.latest is None:
            self._add_quality(report.quality)
        if has_heard_more and flags.is_reply:
            self._timers.measure_round_trip(report.echo, burst.position)
        if session.peer_echo >= self._latest_lead:
            self._timers.answered(end)

    def _session_of(self, sequence: int, mark: bytes) -> Session | None:
        """The session that accepts a turn. If that is one on offer, it replaces the present one."""
        if self.session is not None and self.session.accepts(sequence, mark):
            return self.session
        session = self._handshake.opened_by_turn(sequence, mark)
        if session is not None:
            self._replace_session(session)
        return session

    def _replace_session(self, session: Session | None) -> None:
        self._stats.restarts += self.session is not None
        self.session = session
        if session is not None:
            self._outbox.move_to(session.sender.packets)
        self._unsent_answer = None
        self._latest_lead = 0
        self._stall.reset()
        self._timers.start_over()

    def _add_quality(self, quality: Quality) -> None:
        self._forecast.add(quality)
        self._stats.peer_esn0_db = quality.esn0_db
