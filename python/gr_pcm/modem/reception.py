"""A tally of the bursts that a receiver has heard."""

import time
from collections import Counter
from dataclasses import dataclass, field

from .demodulation import Burst


@dataclass
class Reception:
    """What has been heard. `missed` is the bursts that only a gap in the sequence numbers shows."""

    packets: int = 0
    missed: int = 0
    overflows: int = 0
    failures: Counter[str] = field(default_factory=Counter)  # By problem.
    reasons: dict[str, str] = field(default_factory=dict)  # The last of each problem.
    esn0_db: float | None = None  # A running mean.
    heard_at: float | None = None
    _expected: int | None = None

    @property
    def lost(self) -> int:
        return self.missed + self.failures.total()

    def add(self, burst: Burst) -> None:
        self.heard_at = time.monotonic()
        if burst.problem:
            self.failures[burst.problem] += 1
            self.reasons[burst.problem] = burst.reason
        self.packets += burst.ok
        if burst.sequence is not None:
            skipped = 0 if self._expected is None else (burst.sequence - self._expected) % (1 << 16)
            if burst.problem == "payload" and skipped >= 1 << 15:
                self.missed -= self.missed > 0  # One that was cut short comes after its successors.
            else:
                self.missed += skipped * (skipped < 1 << 12)  # More is a transmitter's new start.
                self._expected = burst.sequence + 1
        elif self._expected is not None:
            self._expected += 1
        mean = burst.esn0_db if self.esn0_db is None else self.esn0_db
        self.esn0_db = mean + (burst.esn0_db - mean) / min(self.packets + self.failures.total(), 50)

    def summary(self) -> str:
        esn0 = "" if self.esn0_db is None else f", Es/N0 {self.esn0_db:.1f} dB"
        overflows = f", {self.overflows:,} overflows" if self.overflows else ""
        return f"{self.packets:,} packets, {self.lost:,} lost{esn0}{overflows}"
