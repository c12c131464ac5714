"""Counting what a block has to drop, and saying so without flooding the log."""

import math
import time

from .block import Block, log

_SECONDS_BETWEEN_WARNINGS = 5


class DroppingBlock(Block):
    """A block that drops a packet which it cannot take, and goes on with the next.

    Attributes:
        dropped: How many it has dropped.
    """

    dropped = 0
    _warned_at = -math.inf

    def _drop(self, cause: Exception | str, what: str = "a message") -> None:
        """Count one more, and log its cause unless another has just been logged."""
        self.dropped += 1
        if time.monotonic() > self._warned_at + _SECONDS_BETWEEN_WARNINGS:
            self._warned_at = time.monotonic()
            log.warning("%s dropped %s (%d so far): %s", self.alias(), what, self.dropped, cause)
