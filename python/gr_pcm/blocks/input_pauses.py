"""Keeping a station's clock going while its input stream pauses between bursts.

A station's only clock is the samples that it is fed. A radio gives them all the time, but a socket
or a simulated channel gives only the bursts. Zeros must then stand for the pauses, and must never
land inside a burst whose rest is merely late.
"""

import math
from collections.abc import Iterable
from typing import Any

import pmt

from .burst_output import TX_EOB, TX_SOB, UNTAKEN_SAMPLES

# A stream that has marked no burst's end has paused if it gives nothing for this long.
_UNMARKED_PAUSE_SECONDS = 1.0
# In one that does mark them, the rest of a burst is awaited for this long.
_CUT_BURST_SECONDS = 5.0
# A longer time between two looks means that the whole program was held up.
_MAX_STEP_SECONDS = 0.1
# A stream that is flowing has gaps of this length too.
_MIN_PAUSE_SECONDS = 0.005


class InputPauses:
    """Tells from a stream's burst tags, and from the time, when it has paused.

    Args:
        idle_rate: The samples that a second of pause stands for, or 0 if the stream never pauses.
        length_tag: The key of the tag that gives a burst's length, or "" for none.

    Attributes:
        has_paused: Whether no burst is arriving, and the next samples follow a pause.
    """

    def __init__(self, idle_rate: float, length_tag: str) -> None:
        self._idle_rate = idle_rate
        self._length_key = pmt.intern(length_tag)
        self._burst_end = math.inf  # The offset at which the latest burst ends, if that is known.
        self._is_between_bursts = True
        self._patience = _UNMARKED_PAUSE_SECONDS
        self._dry_seconds = 0.0
        self._looked_at = math.inf
        self.has_paused = bool(idle_rate)

    def add(self, tags: Iterable[Any], end: int, now: float) -> None:
        """Note that samples with these tags have come, up to the offset `end`, by a time."""
        tags = sorted(tags, key=lambda tag: tag.offset)
        lengths = {
            tag.offset: pmt.to_long(tag.value)
            for tag in tags
            if pmt.eq(tag.key, self._length_key) and pmt.is_integer(tag.value)
        }
        for tag in tags:
            if pmt.eq(tag.key, TX_SOB):
                # A filter may keep the last few samples, and with them the tag of the end.
                self._burst_end = tag.offset + lengths.get(tag.offset, math.inf)
            elif pmt.eq(tag.key, TX_EOB):
                self._burst_end = tag.offset + 1
                self._patience = _CUT_BURST_SECONDS

        self._is_between_bursts = end >= self._burst_end - UNTAKEN_SAMPLES
        is_at_burst_end = self._is_between_bursts and end <= self._burst_end
        self.has_paused = is_at_burst_end and bool(self._idle_rate)
        self._dry_seconds = 0.0
        self._looked_at = now

    def zeros_due(self, now: float) -> int:
        """How many zeros stand for the time since the last call, or since the last samples."""
        elapsed = min(max(now - self._looked_at, 0.0), _MAX_STEP_SECONDS)
        self._looked_at = now
        self._dry_seconds += elapsed
        patience = _MIN_PAUSE_SECONDS if self._is_between_bursts else self._patience
        if not self._idle_rate or self._dry_seconds < patience:
            return 0
        self.has_paused = True
        return math.ceil(elapsed * self._idle_rate)
