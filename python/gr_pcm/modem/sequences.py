"""Counting missed bursts by their sequence numbers, when several transmitters may be heard.

A burst does not name its transmitter. So each run of rising numbers is taken for one, and a burst
joins the run that leaves the smallest gap. A second transmitter's first burst may look like a gap
in the first one's run. That gap is taken back as soon as the first one goes on from where it was.
"""

from collections import deque
from dataclasses import dataclass

from ..packet.header import SEQUENCE_MODULUS

# A gap of this size or more means a restart, or another transmitter.
_RESTART_GAP = 1 << 12
# A run that has not been heard in this many bursts has probably ended, and only a gap of less than
# this size joins a burst to it.
_IDLE_BURSTS = 16
_IDLE_GAP = 16
# How much is remembered. The oldest of each is forgotten first.
_MAX_RUNS = 16
_MAX_GAPS = 256
_MAX_UNNUMBERED = _RESTART_GAP


@dataclass(eq=False)
class _Run:
    """Rising sequence numbers, which stand for one transmitter.

    Attributes:
        expected: The number that would come next.
        heard: The value of the tracker's count of bursts when the run last grew.
    """

    expected: int
    heard: int

    def gap_to(self, sequence: int) -> int:
        """How many numbers the run would skip if it went on with this one."""
        return (sequence - self.expected) % SEQUENCE_MODULUS


@dataclass(eq=False)
class _Gap(_Run):
    """A run as it was before it skipped `size` numbers, of which `missed` count as missed."""

    size: int
    missed: int


class SequenceTracker:
    """Follows the sequence numbers of up to 16 transmitters."""

    def __init__(self) -> None:
        self._bursts = 0
        self._runs: deque[_Run] = deque(maxlen=_MAX_RUNS)
        self._gaps: deque[_Gap] = deque(maxlen=_MAX_GAPS)
        # When each burst came whose header was damaged, and that has not yet explained a gap.
        self._unnumbered: deque[int] = deque(maxlen=_MAX_UNNUMBERED)

    def add(self, sequence: int | None, *, may_be_late: bool) -> int:
        """Take the next burst's number, or None if it could not be read.

        Args:
            sequence: The burst's sequence number.
            may_be_late: Whether the burst may have been cut short. The receiver waits for such a
                burst's end, and so reports it after those that were sent after it.

        Returns:
            The change in the count of missed bursts. It is negative if a gap is taken back.
        """
        self._bursts += 1
        if sequence is None:
            self._unnumbered.append(self._bursts)
            return 0

        for run in self._runs:
            if run.expected == sequence:
                return self._extend(run, sequence)

        open_gaps = [gap for gap in self._gaps if gap.gap_to(sequence) < gap.size]
        if may_be_late and open_gaps:
            return self._fill(open_gaps[-1], sequence)

        nearest = self._nearest_run(sequence, open_gaps)
        if nearest is None:
            self._runs.append(_Run((sequence + 1) % SEQUENCE_MODULUS, self._bursts))
            return 0
        return self._extend(nearest, sequence)

    def _nearest_run(self, sequence: int, open_gaps: list[_Gap]) -> _Run | None:
        """The run that this number most probably belongs to, or None if it begins a new one."""
        recent_gaps = [gap for gap in open_gaps if not self._is_idle(gap)]
        # An old gap is far more often a true one, so it comes into question last.
        for candidates in [*self._runs, *recent_gaps], open_gaps:
            plausible = [run for run in candidates if run.gap_to(sequence) < self._gap_limit(run)]
            if plausible:
                return min(plausible, key=lambda run: run.gap_to(sequence))
        return None

    def _is_idle(self, run: _Run) -> bool:
        return self._bursts - run.heard > _IDLE_BURSTS

    def _gap_limit(self, run: _Run) -> int:
        is_latest = run is self._runs[-1]
        return _IDLE_GAP if self._is_idle(run) and not is_latest else _RESTART_GAP

    def _extend(self, run: _Run, sequence: int) -> int:
        """Let a run go on with this number, and return the change in the missed bursts."""
        change = 0
        if isinstance(run, _Gap):
            # What seemed to follow this gap came from another transmitter.
            self._gaps.remove(run)
            change -= run.missed
        else:
            self._runs.remove(run)

        size = run.gap_to(sequence)
        if size:
            missed = size - self._take_unnumbered(since=run.heard, limit=size)
            self._gaps.append(_Gap(run.expected, run.heard, size, missed))
            change += missed
        self._runs.append(_Run((sequence + 1) % SEQUENCE_MODULUS, self._bursts))
        return change

    def _fill(self, gap: _Gap, sequence: int) -> int:
        """Take a late burst out of its gap, and return the change in the missed bursts."""
        if sequence == gap.expected:
            gap.expected = (sequence + 1) % SEQUENCE_MODULUS
            gap.size -= 1
        if gap.missed == 0:
            return 0
        gap.missed -= 1
        return -1

    def _take_unnumbered(self, since: int, limit: int) -> int:
        """Use up bursts with damaged headers, which have been counted, to explain a gap."""
        taken = 0
        while taken < limit and self._unnumbered and self._unnumbered[-1] > since:
            self._unnumbered.pop()
            taken += 1
        return taken
