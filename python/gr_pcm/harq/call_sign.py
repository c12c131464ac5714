"""When a station must identify itself."""


class CallSignTimer:
    """The call sign goes with the first transmission, and within an interval of every later one.

    So it also follows the last transmission, and a station that stays silent sends none.

    Args:
        interval: In samples, or None if there is no call sign.
    """

    def __init__(self, interval: int | None) -> None:
        self._interval = interval
        self._sent_at: int | None = None
        self._has_spoken_since = False

    @property
    def is_owed(self) -> bool:
        """Whether the station has transmitted since its call sign last did."""
        return self._interval is not None and self._has_spoken_since

    def is_due(self, now: int) -> bool:
        """Whether a transmission that begins now must hold the call sign."""
        if self._interval is None:
            return False
        return self._sent_at is None or now >= self._sent_at + self._interval

    def transmitted(self, now: int) -> None:
        """Record a transmission, which has held the call sign if that was due."""
        self._has_spoken_since = not self.is_due(now)
        if self.is_due(now):
            self._sent_at = now
