"""Measuring candidates with the simulator. Counts are cached on disk, so a search can resume."""

import math
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..codec.code import Code
from ..construction.design_cache import cache_file
from ..simulation.result_file import load_results
from ..simulation.results import Point, Results
from ..simulation.simulate import simulate

_ROUGH_ERRORS = 50
_MOST_LOOKS = 12
# Eb/N0s are multiples of this.
_GRID_DB = 0.05


class OutOfTimeError(Exception):
    """The deadline has passed."""


@dataclass
class Judge:
    """`settings` are arguments of `simulate`, and `deadline` is a time on the monotonic clock."""

    settings: dict[str, Any]
    on_counts: Callable[[Point], object]
    deadline: float = math.inf

    def point(self, code: Code, ebn0_db: float, bler: float, errors: int, seed: int) -> Point:
        """Up to `errors` wrong frames, unless the code is far better than `bler`."""
        asked: dict[str, Any] = {
            "errors": errors,
            "max_frames": math.ceil(4 * errors / bler),
            "seed": seed,
        }
        deciding = [self.settings[name] for name in ("list_size", "adaptive", "channel")]
        path = cache_file((code.document(), ebn0_db, asked, deciding))
        output = path if _is_usable(path) else None
        results = simulate(
            code, ebn0_db, output=output, on_progress=self._watch, **asked, **self.settings
        )
        return results.at(ebn0_db)

    def ebn0_for(self, code: Code, bler: float, guess_db: float, seed: int) -> float:
        """An Eb/N0 at which the code has roughly this error rate."""
        at = _on_grid(guess_db)
        for _ in range(_MOST_LOOKS):
            point = self.point(code, at, bler, _ROUGH_ERRORS, seed)
            excess = math.log(max(point.frame_errors, 0.5) / point.frames / bler)
            at = _on_grid(at + max(-2, min(excess / self._slope(code), 2)))
            if abs(excess) < 0.7:
                break
        return at

    def curve(self, code: Code, bler: float, guess_db: float, errors: int, seed: int) -> Results:
        """Two neighbouring points, of which only the second meets `bler`."""
        at = self.ebn0_for(code, bler, guess_db, seed + 1)
        step = max(_on_grid(0.7 / self._slope(code)), _GRID_DB)
        last = point = self.point(code, at, bler, errors, seed)
        while (point.bler > bler) == (last.bler > bler):
            at = _on_grid(at + (step if point.bler > bler else -step))
            last, point = point, self.point(code, at, bler, errors, seed)
        curve = Results({}, "")
        curve.add(last, point)
        return curve

    def _slope(self, code: Code) -> float:
        """About how much the log of the error rate falls in a decibel."""
        return 1 + math.sqrt(code.n) / (3.5 if self.settings["channel"] == "awgn" else 6)

    def _watch(self, point: Point, is_done: bool) -> None:
        self.on_counts(point)
        if not is_done and time.monotonic() > self.deadline:
            raise OutOfTimeError


def _is_usable(path: Path) -> bool:
    """Whether counts can be kept there. A damaged file makes way."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            load_results(path)
        except ValueError:
            path.unlink()
    return os.access(path.parent, os.W_OK)


def _on_grid(ebn0_db: float) -> float:
    return round(round(ebn0_db / _GRID_DB) * _GRID_DB, 2)
