"""The search for the code that a list decoder does best with.

It goes in rounds. Each tries a step either way along every axis of a `Recipe`, and keeps a step
that lowers the simulated error rate. Later rounds take finer steps, and count more errors nearer
the target. Every round has noise of its own, and so has the winner's final measurement.
"""

import math
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache

from ..codec.code import Code
from ..codec.code_file import with_origin
from ..formats.json_file import write_document
from ..simulation.results import Point
from .evaluator import Judge
from .recipe import Recipe, Space

# The share of wrong frames that may pass as good.
MOST_UNDETECTED = 0.1
# A further level slows the decoder, and must cut the error rate by this factor to be worth it.
_LEVEL_COST = 1.3
_FIRST_ERRORS, _FINAL_ERRORS = 200, 200
# Seeds of one search. The rounds count up from the first, and the last two are the winner's.
SEEDS = 1000


@dataclass(frozen=True)
class Optimum:
    """The winner. `points` are its counts on fresh noise, just above and below the target."""

    code: Code
    list_size: int
    channel: str
    bler: float
    required_ebn0_db: float
    points: list[Point]
    rounds: int  # Those that were completed.
    candidates: int

    def save(self, path: str | os.PathLike[str], command: str = "gr_pcm.optimize(...)") -> None:
        """Write a code file that also says how the code was found, and what it reached."""
        names = "list_size", "channel", "bler", "required_ebn0_db", "rounds"
        origin = {"command": command} | {name: getattr(self, name) for name in names}
        origin["points"] = [asdict(point) for point in self.points]
        write_document(path, with_origin(self.code.document(), origin))


class Search:
    """For the least Eb/N0 at which the error rate is `bler`. `rounds` counts those completed."""

    def __init__(
        self,
        space: Space,
        judge: Judge,
        bler: float,
        first_seed: int,
        on_progress: Callable[[int, str, Code, Point], object],
    ) -> None:
        self._space, self._judge, self._bler = space, judge, bler
        self._first_seed, self._on_progress = first_seed, on_progress
        self._code, self._tried = cache(space.code), set[Code]()
        self._leader, self._ebn0_db, self.rounds = space.starts[0], space.reference_db, 0

    def run_round(self) -> None:
        """Try the other constellations and labelings, and then each axis."""
        bler = min(self._bler * max(20 / 2.5**self.rounds, 2), 0.2)
        errors, seed = _FIRST_ERRORS << self.rounds, self._first_seed + self.rounds
        self._ebn0_db = self._judge.ebn0_for(self._code(self._leader), bler, self._ebn0_db, seed)

        @cache
        def measured(code: Code) -> Point:
            self._tried.add(code)
            return self._judge.point(code, self._ebn0_db, bler, errors, seed)

        def takes_lead(recipe: Recipe | None, change: str) -> bool:
            if recipe is None:
                return False
            code, leader = self._code(recipe), self._code(self._leader)
            cost = self._cost(measured(code)) * _LEVEL_COST ** (code.m - leader.m)
            if cost >= self._cost(measured(leader)) * (1 - 0.7 / math.sqrt(errors)):
                return False
            self._leader = recipe
            self._on_progress(self.rounds + 1, change, code, measured(code))
            return True

        code = self._code(self._leader)
        self._on_progress(self.rounds + 1, "start", code, measured(code))
        for start in self._space.starts if self.rounds < 2 else []:
            if start.labeling != self._leader.labeling:
                takes_lead(self._space.restarted(self._leader, start), "constellation")
        for axis in self._space.axes(self._leader):
            for step in 0.75**self.rounds, -(0.75**self.rounds):
                before = self._leader
                while takes_lead(self._space.moved(self._leader, axis, step), axis):
                    pass
                if self._leader != before:
                    break
        self.rounds += 1

    def optimum(self) -> Optimum:
        """Measure the leader. If too many of its errors pass as good, lengthen its CRC."""
        recipe: Recipe | None = self._leader
        while recipe:
            code, seed = self._code(recipe), self._first_seed + SEEDS - 2
            curve = self._judge.curve(code, self._bler, self._ebn0_db, _FINAL_ERRORS, seed)
            last = curve.points[-1]
            is_safe = last.undetected <= MOST_UNDETECTED * last.frame_errors
            recipe = None if is_safe else self._space.moved(recipe, "CRC", -1)
        needed = round(curve.required_ebn0_db(self._bler) or last.ebn0_db, 3)
        list_size, channel = self._judge.settings["list_size"], self._judge.settings["channel"]
        figures = self._bler, needed, curve.points, self.rounds, len(self._tried | {code})
        return Optimum(code, list_size, channel, *figures)

    def _cost(self, point: Point) -> float:
        """The error rate; or if too many errors pass as good, the one that would excuse them.

        Their share grows about as the root of a fall in the error rate.
        """
        share = 0.9 * MOST_UNDETECTED * math.sqrt(self._bler / max(point.bler, self._bler))
        return max(point.frame_errors, point.undetected / share) / point.frames
