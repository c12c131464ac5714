"""Telling when the samples that a radio has taken are on the air.

A driver takes samples long before it sends them, discards what it holds when the flowgraph stops,
and reports neither. But the air takes them at the sample rate, so the clock can tell.
"""

# A HackRF sends a sample up to five transfers late, which is 0.66 s at its lowest rate.
_LATENCY_SECONDS = 1.0
# A radio that takes no sample for this long has failed.
_STALL_SECONDS = 5.0
# A shorter lack of samples cannot be told from the jitter of the readings.
_MIN_UNDERRUN_SECONDS = 0.05
# A longer time between two readings means that the whole program was held up.
_PAUSE_SECONDS = 1.0
# With this many samples waiting before it, the radio sets the pace, and not the transmitter.
_AMPLE_SAMPLES = 1 << 16


class AirTime:
    """Follows a radio's progress, from readings of a flowgraph's counts several times a second.

    Args:
        rate: The radio's samples a second.

    Attributes:
        is_sent: Whether the last burst has had its time on the air.
        has_stalled: Whether the radio has stopped taking samples.
        underruns: How many times the radio has run out of samples before the last burst.
    """

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._read_at: float | None = None
        self._samples_taken = 0
        self._idle_seconds = 0.0
        # The air time of the samples that the driver holds, and the most that it has been.
        self._held_seconds = 0.0
        self._max_held_seconds = 0.0
        self._sent_at: float | None = None
        self.is_sent = False
        self.has_stalled = False
        self.underruns = 0

    def update(self, now: float, *, taken: int, waiting: int, bursts_end: int | None) -> None:
        """Take a reading.

        Args:
            now: The time in seconds.
            taken: How many samples the radio has taken in all.
            waiting: How many more are ready for it.
            bursts_end: How many samples lie before the end of the last burst, once it is made.
        """
        elapsed = 0.0 if self._read_at is None else now - self._read_at
        has_moved = taken > self._samples_taken
        is_stuck = waiting > 0 and not has_moved
        self._idle_seconds = self._idle_seconds + min(elapsed, _PAUSE_SECONDS) if is_stuck else 0.0
        self.has_stalled = self._idle_seconds > _STALL_SECONDS

        if self._sent_at is None:
            burst_samples = taken if bursts_end is None else min(taken, bursts_end)
            is_last = burst_samples == bursts_end
            was_supplied = (is_last or waiting >= _AMPLE_SAMPLES) and elapsed < _PAUSE_SECONDS
            self._follow_bursts(burst_samples, elapsed, was_supplied=was_supplied)
            if is_last:
                self._sent_at = now + self._max_held_seconds + _LATENCY_SECONDS
        elif now >= self._sent_at and not is_stuck:
            # The zeros after the bursts fill the driver, so a dead radio would be stuck by now.
            self.is_sent = True

        self._read_at = now
        self._samples_taken = taken

    def _follow_bursts(self, burst_samples: int, elapsed: float, *, was_supplied: bool) -> None:
        """Account for the samples that have entered the driver, and for those that have left."""
        self._held_seconds += (burst_samples - self._samples_taken) / self._rate
        self._max_held_seconds = max(self._max_held_seconds, self._held_seconds)
        if self._samples_taken > 0:
            self._held_seconds -= elapsed

        if was_supplied:
            self._held_seconds = max(self._held_seconds, 0.0)
        elif self._held_seconds < -_MIN_UNDERRUN_SECONDS:
            self.underruns += 1
            self._held_seconds = 0.0
