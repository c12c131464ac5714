"""Noticing from their quality that `unlock` has cost a stream its frame boundaries.

A block can see what is discarded at its own inputs, but not further upstream. That shows only in
its effect: the frames were good up to the unlock, and are bad from there on.
"""

from collections import deque

import numpy as np
from numpy.typing import NDArray

# This many frames are compared on either side of an unlock.
_WINDOW = 16
# The frames are lost if the share of good ones falls from the first of these to below the second.
_GOOD_SHARE = 0.75
_BAD_SHARE = 0.25


class AlignmentWatch:
    """Compares the frames before an unlock with those after it."""

    def __init__(self) -> None:
        self._before: deque[bool] = deque(maxlen=_WINDOW)
        self._after: list[bool] | None = None  # It is None unless a verdict is due.

    def note_unlock(self) -> None:
        """Judge the frames from here on. Any since an unlock that is still unjudged are ignored."""
        self._after = []

    def add(self, is_good: NDArray[np.bool_]) -> bool:
        """Take a verdict on each of the next frames, and return whether they show such a loss."""
        is_lost = False
        if self._after is not None:
            self._after += is_good[: _WINDOW - len(self._after)].tolist()
            if len(self._after) < _WINDOW:
                return False
            was_good = len(self._before) > 0 and np.mean(self._before) >= _GOOD_SHARE
            is_lost = bool(was_good and np.mean(self._after) < _BAD_SHARE)
            self._after = None
        self._before.extend(is_good[-_WINDOW:].tolist())
        return is_lost
