"""When a station has tried for long enough, and gives up."""

# A station gives up only after this many tries in vain, and always after this many, which keeps
# the numbers of turns that are still in use within 16 bits of each other.
_MIN_TRIES = 8
_MAX_TRIES = 10_000


class StallTimer:
    """Counts the tries and the time since the peer last took anything.

    Args:
        give_up_samples: How long to try with no progress.
    """

    def __init__(self, give_up_samples: int) -> None:
        self._give_up_samples = give_up_samples
        self._first_try_at = 0
        self._tries = 0

    def tried(self, now: int) -> None:
        """Record a transmission that wants a reply."""
        if self._tries == 0:
            self._first_try_at = now
        self._tries += 1

    def reset(self) -> None:
        """Record some progress, or a new beginning."""
        self._tries = 0

    def has_expired(self, now: int) -> bool:
        """Whether it is time to give up."""
        has_waited = now - self._first_try_at > self._give_up_samples
        return self._tries >= (_MIN_TRIES if has_waited else _MAX_TRIES)
