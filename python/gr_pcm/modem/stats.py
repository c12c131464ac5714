"""Counts of the bursts that a receiver has heard and missed."""

import time
from collections import Counter
from dataclasses import dataclass, field

from .._support.plurals import counted
from .burst import Burst
from .sequences import SequenceTracker

# The mean Es/N0 is over all bursts at first, and then over about this many of the latest.
_ESN0_WINDOW = 50


@dataclass
class ReceiverStats:
    """A running count of the bursts given to `add`. A `burst_rx` block has one as `reception`.

    Attributes:
        packets: How many packets have arrived intact.
        missed: How many bursts show only as a gap in the sequence numbers. It falls again if a
            gap turns out to be the step from one transmitter's numbers to another's.
        overflows: How many times the radio has dropped samples. `burst_rx` counts these.
        failures: How many bursts were found but not decoded, for each `Burst.problem`.
        reasons: The latest `Burst.reason` for each problem.
        esn0_db: The mean Es/N0 in dB of about the last 50 bursts, or None before the first.
        heard_at: The `time.monotonic()` of the latest burst, or None before the first.

    Examples:
        >>> from gr_pcm.modem import Receiver, ReceiverStats, Transmitter
        >>> transmitter, receiver, stats = Transmitter(), Receiver(), ReceiverStats()
        >>> first, second, third = [transmitter.burst(b"hello") for _ in range(3)]
        >>> for burst in receiver.feed(first) + receiver.feed(third):
        ...     stats.add(burst)
        >>> stats.packets, stats.missed, stats.lost
        (2, 1, 1)
    """

    packets: int = 0
    missed: int = 0
    overflows: int = 0
    failures: Counter[str] = field(default_factory=Counter)
    reasons: dict[str, str] = field(default_factory=dict)
    esn0_db: float | None = None
    heard_at: float | None = None
    _sequences: SequenceTracker = field(
        default_factory=SequenceTracker, init=False, repr=False, compare=False
    )

    @property
    def lost(self) -> int:
        """How many bursts were missed or could not be decoded."""
        return self.missed + self.failures.total()

    def add(self, burst: Burst) -> None:
        """Count one burst.

        Args:
            burst: The next that the receiver has given, good or not.
        """
        self.heard_at = time.monotonic()
        if burst.problem is None:
            self.packets += 1
        else:
            self.failures[burst.problem] += 1
            self.reasons[burst.problem] = burst.reason
        change = self._sequences.add(burst.sequence, may_be_late=burst.problem == "payload")
        self.missed = max(self.missed + change, 0)

        mean = burst.esn0_db if self.esn0_db is None else self.esn0_db
        window = min(self.packets + self.failures.total(), _ESN0_WINDOW)
        self.esn0_db = mean + (burst.esn0_db - mean) / window

    def summary(self) -> str:
        """Put the counts in words.

        Returns:
            One line, such as "120 packets, 2 lost, Es/N0 9.1 dB".
        """
        parts = [counted(self.packets, "packet"), f"{self.lost:,} lost"]
        if self.esn0_db is not None:
            parts.append(f"Es/N0 {self.esn0_db:.1f} dB")
        if self.overflows:
            parts.append(counted(self.overflows, "overflow"))
        return ", ".join(parts)
