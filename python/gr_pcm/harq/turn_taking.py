"""When a station may transmit on a half-duplex channel. All times are in samples.

A station that has something to send *leads*: it transmits, and waits for a reply. The peer replies
at once, and may lead in the same burst. If no reply comes, the leader tries again after a random
time that doubles with each try. That also parts two stations that have talked at once.
"""

import random
from collections import OrderedDict

# The wait doubles up to this many times.
_MAX_DOUBLINGS = 6
# A reply is waited for this many times as long as the round trip has taken.
_ROUND_TRIP_MARGIN = 1.5
# The round trip follows a longer one at once, and a shorter one by this share.
_ROUND_TRIP_DECAY = 0.125
# The ends of so many leads are remembered, for replies that come late.
_REMEMBERED = 64


class TurnTaking:
    """The timers of one station.

    Args:
        slot: How long a short burst lasts, and so how long it may take to notice any.
        turnaround: How long the station must wait after the peer's burst.
        latency: How long a burst takes to reach the air, here and at the peer.
        patience: How long it lets other traffic hold it up, unless the peer's bursts need more.
        seed: For the random waits.

    Attributes:
        now: The number of samples that have been fed.
        step: How many of them came at once, the last time. No shorter wait can be told from none.
    """

    def __init__(
        self, *, slot: int, turnaround: int, patience: int, seed: int, latency: int = 0
    ) -> None:
        self.now = 0
        self.step = 0
        self._tries = 0  # How many times the station has led since the last reply.
        self._slot = slot + latency
        self._latency = latency
        self._turnaround = turnaround
        self._patience = patience
        self._random = random.Random(seed)
        self._round_trip = float(turnaround + latency)
        self._ends: OrderedDict[int, int] = OrderedDict()  # By the leads' sequence numbers.
        self._free_at = 0  # Before this, one of the two stations is on the air or turning around.
        self._timeout_at = 0
        self._quiet_at = 0  # Before this, others may be using the channel.
        self._held_up_since: int | None = None

    @property
    def is_free(self) -> bool:
        """Whether the station could transmit at all."""
        return self.now >= self._free_at

    @property
    def awaits_reply(self) -> bool:
        """Whether a reply to the station's latest lead may still come."""
        return self.now < self._timeout_at

    def may_begin(self, is_receiving: bool) -> bool:
        """Whether a station that wants to transmit unasked may do so, by what it hears."""
        if self._held_up_since is None:
            self._held_up_since = self.now
        is_quiet = not is_receiving and self.now >= self._quiet_at
        return is_quiet or self.now - self._held_up_since > self._patience

    def transmitted(self, length: int) -> None:
        """Record a transmission that begins now."""
        self._free_at = self.now + self._latency + length
        if self.awaits_reply:
            # The peer may reply to this too, and asking again just then would talk over it.
            self._timeout_at = max(self._timeout_at, self._free_at + self._reply_time())
        self._held_up_since = None

    def led(self, sequence: int) -> None:
        """Record that the transmission which has just begun wants a reply."""
        end = self._ends[sequence] = self._free_at
        if len(self._ends) > _REMEMBERED:
            self._ends.popitem(last=False)
        unit = self._slot << min(self._tries, _MAX_DOUBLINGS)
        if self._tries:
            unit = max(unit, self.step)  # Or else two stations may try in the same step for ever.
        self._timeout_at = end + self._reply_time() + self._random_wait(unit)
        self._tries += 1

    def heard_peer(self, start: int, end: int) -> None:
        """Record a burst of the peer's that lasts between these times."""
        self._free_at = max(self._free_at, end + self._turnaround)
        self._quiet_at = 0
        self._held_up_since = None
        self._patience = max(self._patience, 2 * (end - start))

    def heard_other(self) -> None:
        """Record the end of any other burst, to which a reply may follow."""
        self._quiet_at = self.now + self._turnaround + self._slot + self._random_wait(self._slot)

    def measure_round_trip(self, sequence: int, reply_start: int) -> None:
        """Learn from the time at which the reply to a certain lead began."""
        if sequence in self._ends:
            delay = max(reply_start - self._ends[sequence], 0)
            decayed = self._round_trip + _ROUND_TRIP_DECAY * (delay - self._round_trip)
            self._round_trip = max(delay, decayed)

    def answered(self, end: int) -> None:
        """Record that the peer has heard the latest lead, in a burst that ends at this time."""
        self._tries = 0
        self._timeout_at = 0
        self._free_at = min(self._free_at, end + self._turnaround)

    def start_over(self) -> None:
        """Forget the tries, and the sequence numbers, which a new session uses again."""
        self._tries = 0
        self._ends.clear()

    def _reply_time(self) -> int:
        return round(_ROUND_TRIP_MARGIN * self._round_trip) + self._slot

    def _random_wait(self, unit: int) -> int:
        return int(3 * unit * self._random.random())
