"""The counts of a simulation."""

import csv
import io
import math
import os
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any

from .._support import arguments
from .._support.whole_file import write_text


@dataclass(frozen=True)
class Point:
    """The counts at one Eb/N0. `undetected` is the wrong frames that passed as good."""

    ebn0_db: float
    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    undetected: int = 0

    @property
    def bler(self) -> float:
        """The share of wrong frames. With none, all that is known is the top of `interval`."""
        return self.frame_errors / max(self.frames, 1)

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's 95% interval for the BLER."""
        from scipy.special import betaincinv  # It takes long to import.

        wrong, right = self.frame_errors, self.frames - self.frame_errors
        low = betaincinv(wrong, right + 1, 0.025) if wrong else 0
        high = betaincinv(wrong + 1, right, 0.975) if right else 1
        return float(f"{low:.6g}"), float(f"{high:.6g}")


@dataclass
class Results:
    """A curve. `experiment` is all that decides the counts, and `commands` is what made them."""

    experiment: dict[str, Any]
    label: str
    points: list[Point] = field(default_factory=list)  # By ascending Eb/N0.
    commands: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)

    def at(self, ebn0_db: float) -> Point:
        """The counts so far, which may be none."""
        return next((point for point in self.points if point.ebn0_db == ebn0_db), Point(ebn0_db))

    def add(self, *points: Point) -> None:
        """Each replaces a point at the same Eb/N0 that has fewer frames."""
        by_frames = sorted([*self.points, *points], key=lambda point: point.frames)
        kept = {point.ebn0_db: point for point in by_frames if point.frames}
        self.points = [kept[ebn0_db] for ebn0_db in sorted(kept)]

    def ber(self, point: Point) -> float:
        """The share of wrong payload bits."""
        return float(point.bit_errors / max(point.frames * self.experiment["k"], 1))

    def required_ebn0_db(self, bler: float = 1e-3) -> float | None:
        """Where the curve last falls through `bler` on a log scale, if two points enclose that."""
        target = arguments.bler(bler)
        measured = [point for point in self.points if point.frame_errors]
        for above, below in reversed(list(pairwise(measured))):
            if above.bler >= target >= below.bler and above.bler > below.bler:
                share = math.log(above.bler / target) / math.log(above.bler / below.bler)
                return above.ebn0_db + share * (below.ebn0_db - above.ebn0_db)
        return None

    def save_csv(self, path: str | os.PathLike[str]) -> None:
        """A row for each point. With no errors, the rates are left empty beside the bound."""
        text = io.StringIO()
        table = csv.writer(text)
        table.writerow([*asdict(Point(0)), "bler", "ber", "bler_low", "bler_high"])
        for point in self.points:
            rates = [point.bler, self.ber(point)] if point.frame_errors else ["", ""]
            table.writerow([*asdict(point).values(), *rates, *point.interval])
        write_text(path, text.getvalue())
