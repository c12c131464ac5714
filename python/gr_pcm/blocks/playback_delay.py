"""How long a sample takes from a block's output to a sound card's.

The buffers on the way fill at once when the stream starts, and stay full, since the card sets the
pace. So what they hold is the most by which the samples have ever been ahead of the clock.
"""

# The card is taken to be this much faster than the clock, so that its drift cannot pass for delay.
_FASTEST_CARD = 1.001
# No sound system holds more. A sink that keeps no time, such as a file, seems to.
_MAX_SECONDS = 5.0
# A shorter lack of samples cannot be told from the jitter of the readings.
_MIN_UNDERRUN_SECONDS = 0.05


class PlaybackDelay:
    """Follows the samples that are written to a sound card.

    Args:
        sample_rate: The card's samples a second.

    Attributes:
        seconds: The time for which the full buffers play.
    """

    def __init__(self, sample_rate: float) -> None:
        self._sample_rate = sample_rate
        self._held_seconds = 0.0
        self._written_at: float | None = None
        self.seconds = 0.0

    def add(self, samples: int, now: float) -> bool:
        """Note that samples were written at a time, and say whether the card had run out."""
        elapsed = 0.0 if self._written_at is None else now - self._written_at
        self._written_at = now
        has_run_out = elapsed > self.seconds + _MIN_UNDERRUN_SECONDS
        left = max(self._held_seconds - _FASTEST_CARD * elapsed, 0.0)
        self._held_seconds = min(left + samples / self._sample_rate, _MAX_SECONDS)
        self.seconds = max(self.seconds, self._held_seconds)
        return has_run_out
