"""What a station says next, given what it has heard. It knows of neither samples nor codes."""

from collections.abc import Callable
from typing import NamedTuple

from ..packet.header import SEQUENCE_MODULUS
from .burst_format import Flags
from .codewords import Codewords
from .forecast import Forecast
from .handshake import Handshake
from .listening import PeerBurst
from .messages import Answer, Call, Message, Turn
from .outbox import Outbox
from .quality import Quality
from .rate_choice import choose_coding
from .session import Session
from .stats import StationStats
from .turn_taking import TurnTaking

# A station gives up only after this many tries in vain, and always after this many, which keeps
# the numbers of turns that are still in use within 16 bits of each other.
_MIN_TRIES = 8
_MAX_TRIES = 10_000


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
        give_up_samples: How long it tries with no progress.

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
        give_up_samples: int,
    ) -> None:
        self.session: Session | None = None
        self.hears_still_channel = False
        self._handshake = handshake
        self._outbox = outbox
        self._timers = timers
        self._stats = stats
        self._give_up_samples = give_up_samples
        self._forecast = Forecast()
        self._quality = Quality(0.0)  # That of the peer's latest burst.
        self.peer_takes_few_pilots = False
        self._calls = 0
        self._answer: Answer | None = None  # One that is still to be sent.
        self._owes_reply = False
        self._latest_lead = 0  # The session's latest turn that wanted a reply.
        self._stalled_since = 0
        self._tries_in_vain = 0

    @property
    def owes_reply(self) -> bool:
        """Whether the peer is waiting for a burst."""
        return self._owes_reply or self._answer is not None

    @property
    def has_work(self) -> bool:
        """Whether the station has anything of its own to send or to ask after."""
        is_unfinished = self.session is not None and self.session.sender.has_unfinished_frames
        return len(self._outbox) > 0 or is_unfinished

    def hear(self, burst: PeerBurst, end: int) -> list[bytes]:
        """Act on a burst of the peer's that ends at this time, and return the packets it frees."""
        self._quality = burst.quality
        self._stats.esn0_db = burst.esn0_db
        self._timers.heard_peer(end)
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
            if self._tries_in_vain == 0:
                self._stalled_since = self._timers.now
            self._tries_in_vain += 1
        if self._answer is not None:
            answer, self._answer = self._answer, None
            return Utterance(answer, 0, flags)
        if self.session is None:
            self._calls += 1
            return Utterance(Call(self._handshake.nonce), self._calls % SEQUENCE_MODULUS, flags)
        return self._take_turn(self.session, flags, room)

    def give_up_if_stalled(self) -> None:
        """Drop the session and every pending packet, if the peer has long taken nothing."""
        has_waited = self._timers.now - self._stalled_since > self._give_up_samples
        has_tried = self._tries_in_vain >= (_MIN_TRIES if has_waited else _MAX_TRIES)
        if has_tried and self.has_work and not self._timers.awaits_reply:
            self._outbox.give_up()
            self._handshake.start_over()
            self._stats.restarts += self.session is not None
            self.session = None
            self._answer = None
            self._tries_in_vain = 0
            self._timers.start_over()

    def _take_turn(self, session: Session, flags: Flags, room: Callable[[Turn], int]) -> Utterance:
        turn = Turn(*session.begin_turn(self._quality))
        sequence = session.turn % SEQUENCE_MODULUS
        if not flags.wants_reply:
            return Utterance(turn, sequence, flags)
        self._latest_lead = session.turn
        frame_bytes = session.sender.next_frame_bytes()
        if frame_bytes == 0 or self._forecast.latest is None:
            return Utterance(turn, sequence, flags)  # This asks for a report.

        kept = session.sender.kept
        coding = choose_coding(self._forecast.target(kept), frame_bytes, room(turn))
        if coding.frame_bytes >= frame_bytes:
            target = self._forecast.target(kept, is_last=True)
            coding = choose_coding(target, frame_bytes, room(turn))
        self._stats.rate = coding.rate
        return Utterance(
            turn._replace(depths=coding.depths),
            sequence,
            flags._replace(has_few_pilots=self.peer_takes_few_pilots),
            session.next_frame(coding),
        )

    def _hear_call(self, burst: PeerBurst, call: Call) -> None:
        if self.session is not None and call.nonce == self.session.peer_nonce:
            self._owes_reply = True  # Any turn will tell the caller of the session.
        else:
            self._handshake.offer(call.nonce)
            nonce = self._handshake.nonce
            self._answer = Answer(nonce, call.nonce, burst.header.sequence, burst.quality)

    def _hear_answer(self, burst: PeerBurst, answer: Answer, end: int) -> None:
        session = self._handshake.opened_by_answer(answer)
        if session is not None:
            self._timers.measure_round_trip(answer.echo, burst.position)
            self._timers.answered(end)
            self._open(session)
            self._add_report(answer.quality)
            self._owes_reply = True

    def _hear_turn(self, burst: PeerBurst, turn: Turn, end: int) -> list[bytes]:
        flags = Flags.of(burst.header)
        # If the turn is of no known session, the reply is a call or a turn of the right one.
        self._owes_reply |= flags.wants_reply
        session = self._session_of(burst.header.sequence, turn.mark)
        if session is None:
            return []

        earlier_echo = session.peer_echo
        if session.hear_report(turn.report):
            self._tries_in_vain = 0
        for packet in self._outbox.take_acknowledged():
            self._stats.packets_acknowledged += 1
            self._stats.bytes_acknowledged += len(packet)
        self.peer_takes_few_pilots = flags.would_take_few_pilots
        if session.peer_echo > earlier_echo or self._forecast.latest is None:
            self._add_report(turn.report.quality)
        if session.peer_echo > earlier_echo and flags.is_reply:
            self._timers.measure_round_trip(turn.report.echo, burst.position)
        if session.peer_echo >= self._latest_lead:
            self._timers.answered(end)

        if burst.frame is None:
            return []
        self.hears_still_channel = burst.is_still
        packets = session.recipient.take(session.heard, burst.frame)
        self._stats.packets_received += len(packets)
        self._stats.bytes_received += sum(map(len, packets))
        return packets

    def _session_of(self, sequence: int, mark: bytes) -> Session | None:
        """The session that accepts a turn. If that is one on offer, it replaces the present one."""
        if self.session is not None and self.session.accepts(sequence, mark):
            return self.session
        session = self._handshake.opened_by_turn(sequence, mark)
        if session is not None:
            self._open(session)
        return session

    def _open(self, session: Session) -> None:
        self._stats.restarts += self.session is not None
        self.session = session
        self._outbox.move_to(session.sender.packets)
        self._answer = None
        self._latest_lead = 0
        self._tries_in_vain = 0
        self._timers.start_over()

    def _add_report(self, quality: Quality) -> None:
        self._forecast.add(quality)
        self._stats.peer_esn0_db = quality.esn0_db
