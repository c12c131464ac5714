"""Opening sessions, so that a restart is noticed and an old burst is never taken for a new one.

A station with no session sends a call, with a random nonce. The peer answers with a nonce of its
own, and so offers a session. The caller takes it at once, since the answer repeats its nonce. The
peer keeps any session that it has until it hears a turn of the new one, so a recorded call that is
played again changes nothing.
"""

from collections import deque
from collections.abc import Callable

from .authentication import Tagger
from .messages import NONCE_BYTES, Answer
from .session import Session

_MAX_OFFERS = 8


class Handshake:
    """This station's nonce for its next session, and the sessions that it has offered.

    Args:
        outgoing: Tags what this station sends.
        incoming: Tags what the peer sends.
        random_bytes: Gives so many random bytes.

    Attributes:
        nonce: It is new after each session that is opened or given up.
    """

    def __init__(
        self, outgoing: Tagger, incoming: Tagger, random_bytes: Callable[[int], bytes]
    ) -> None:
        self._outgoing = outgoing
        self._incoming = incoming
        self._random_bytes = random_bytes
        self._callers: deque[bytes] = deque(maxlen=_MAX_OFFERS)
        self.nonce = random_bytes(NONCE_BYTES)

    def start_over(self) -> None:
        """Take a new nonce, which withdraws every offer."""
        self.nonce = self._random_bytes(NONCE_BYTES)
        self._callers.clear()

    def offer(self, caller_nonce: bytes) -> None:
        """Remember that a call with this nonce is being answered."""
        if caller_nonce not in self._callers:
            self._callers.append(caller_nonce)

    def opened_by_answer(self, answer: Answer) -> Session | None:
        """The session that an answer offers, if it answers this station's present call."""
        if answer.caller_nonce != self.nonce:
            return None
        session = self._session_with(answer.nonce)
        self.start_over()
        return session

    def opened_by_turn(self, sequence: int, mark: bytes) -> Session | None:
        """The offered session that accepts a turn, if there is one."""
        for caller_nonce in self._callers:
            session = self._session_with(caller_nonce)
            if session.accepts(sequence, mark):
                self.start_over()
                return session
        return None

    def _session_with(self, peer_nonce: bytes) -> Session:
        return Session(self.nonce, peer_nonce, self._outgoing, self._incoming)
