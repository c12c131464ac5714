"""A table of error rates, whose last row grows in a terminal while it is simulated."""

import shutil
import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..simulation.results import Point

_ROW = "{:>6}  {:>13}  {:>8}  {:>10}  {:>10}  {}"


class LiveTable:
    """`show` is the `on_progress` of `simulate`."""

    def __init__(self, title: str, errors: int, max_frames: int) -> None:
        self._heading = f"{title}\n" + _ROW.format(
            "Eb/N0", "frames", "wrong", "undetected", "BLER", "95% interval"
        )
        self._errors, self._max_frames = errors, max_frames
        self._first: tuple[float, int] | None = None  # When this point was first seen, and how far.
        self._shown_at = 0.0

    def show(self, point: "Point", is_done: bool) -> None:
        now = time.monotonic()
        if self._heading:
            print(self._heading, flush=True)
            self._heading = ""
        if is_done:
            self._first = None
            self.erase()
            low, high = point.interval
            interval = f"{low:.2e} to {high:.2e}" if point.frame_errors else ""
            print(_row(point, interval).rstrip(), flush=True)
        elif self._first is None:
            self._first = now, point.frames
        elif sys.stderr.isatty() and now - self._shown_at > 0.1:
            self._shown_at = now
            speed = (point.frames - self._first[1]) / max(now - self._first[0], 1e-3)
            share = max(point.frame_errors / self._errors, point.frames / self._max_frames)
            row = _row(point, f"{share:.0%}, {point.frames * (1 / share - 1) / speed:,.0f} s left")
            self.erase(row[: shutil.get_terminal_size().columns - 1])

    def erase(self, replacement: str = "") -> None:
        """Take away the growing row."""
        if sys.stderr.isatty():
            print(f"\r{replacement}\033[K", end="", file=sys.stderr, flush=True)


def _row(point: "Point", last: str) -> str:
    bler = f"{point.bler:.2e}" if point.frame_errors else f"< {point.interval[1]:.2e}"
    counts = (f"{count:,}" for count in (point.frames, point.frame_errors, point.undetected))
    return _ROW.format(f"{point.ebn0_db:g}", *counts, bler, last)
