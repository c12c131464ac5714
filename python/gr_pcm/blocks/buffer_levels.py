"""How many items wait in a block's buffers."""

import mmap
import time
from typing import Any

from .._support.integers import round_up


class OutputLevel:
    """Follows a block's output buffer of samples through one run.

    It must be made before the first sample is written.

    Args:
        detail: GNU Radio's object for the block's buffers in this run.
        requested_size: The samples that the buffer was asked to hold.
        item_bytes: The size of one sample.

    Attributes:
        detail: That object.
        written: How many samples have been written. The block adds to it.
    """

    def __init__(self, detail: Any, requested_size: int, item_bytes: int) -> None:
        self.detail = detail
        self.written = 0
        self._size = round_up(requested_size, mmap.ALLOCATIONGRANULARITY // item_bytes)
        self._history = self._occupied()  # A filter always leaves this many samples in the buffer.
        self._taken = 0
        self._moved_at = time.monotonic()

    def waiting(self) -> int:
        """How many samples the slowest of the next blocks has yet to take."""
        waiting = max(self._occupied() - self._history, 0)
        if self.written - waiting > self._taken or not waiting:
            self._taken = self.written - waiting
            self._moved_at = time.monotonic()
        return waiting

    def expect_progress(self) -> None:
        """Count `seconds_stalled` from now, since the next block is getting new samples."""
        self._moved_at = time.monotonic()

    def seconds_stalled(self) -> float:
        """For how long `waiting` has found samples there, and none of them taken."""
        return time.monotonic() - self._moved_at

    def _occupied(self) -> int:
        _update_counters(self.detail)
        return round(self.detail.pc_output_buffers_full()[0] * self._size)


def has_unread_input(detail: Any) -> bool:
    """Whether any item waits at an input of the block that has this `detail()`."""
    _update_counters(detail)
    return any(detail.pc_input_buffers_full())


def _update_counters(detail: Any) -> None:
    """Have the performance counters read the buffers' levels. Nothing else shows them to Python."""
    detail.start_perf_counters()
    detail.stop_perf_counters(0, 0)
