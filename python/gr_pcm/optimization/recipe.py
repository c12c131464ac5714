"""The choices that the search makes, and the code that each set of them gives."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from .._support.progress import no_progress
from ..codec.code import Code
from ..construction.frame import Frame, best_positions, ones_of_positions
from ..construction.labeling_search import optimal_labeling
from ..construction.shaping import best_shaping, most_shaping_bits, shaped
from ..modulation.constellation import Points, constellation_points
from ..modulation.labeling import Labeling
from ..modulation.set_partition import set_partition
from ..polar.crc import CRCS
from ..polar.shaper import can_shape

_DEPENDENT = (0, 16, 64, 128)
_MOST_STRETCH = 0.5
# What a further level must gain to be the first choice, since it slows the decoder.
_LEVEL_DB = 0.03


@dataclass(frozen=True)
class Recipe:
    """A code, as a few numbers."""

    points: tuple[complex, ...]
    labeling: Labeling
    shaping_bits: int
    crc: str
    dependent: int = 64
    # How much further out the outermost points lie than on an even grid.
    stretch: float = 0.0
    # How far above the reference Eb/N0 each level's positions are ranked.
    design_db: float = 0.0
    # How much the log of a position's error is discounted when its codeword is twice as heavy.
    heaviness: float = 0.0
    # Bits per level: the log of the extra error that a level's last bit may have.
    leniency: tuple[float, ...] = (0.0,) * 8

    def stretched_points(self) -> Points:
        points = np.array(self.points)
        energies = points.real**2 + points.imag**2
        return constellation_points(points * (1 + self.stretch * energies / energies.max()))


class Space:
    """The codes for one frame. With `points`, only those on that constellation.

    Any may have one of `crcs`, and a shaped one also one of `shaped_crcs`.
    """

    def __init__(
        self,
        frame: Frame,
        points: Points | None,
        crcs: list[str],
        shaped_crcs: list[str],
        shaping: bool,
        sc_bler: float,
    ) -> None:
        self._frame, self._shaping, self._sc_bler = frame, shaping, sc_bler
        self._plain_crcs = crcs
        self._crcs = [name for name in CRCS if name in crcs + shaped_crcs]
        self._may_stretch = shaping and points is None
        self._shaped = cache(self._shaped_frame)
        given = _pam_sizes(frame) if points is None else [points]
        found = [start for one in given for start in self._starts_on(one)]
        # The best for SC comes first, and its design point is the reference.
        found.sort(key=lambda start: start[0] + _LEVEL_DB * len(start[1].points).bit_length())
        self.reference_db, self.starts = found[0][0], [recipe for _, recipe in found]

    def code(self, recipe: Recipe) -> Code:
        points = recipe.stretched_points()
        labelled = points[list(recipe.labeling)]
        frame = self._shaped(tuple(labelled.tolist()), recipe.shaping_bits)
        frame = replace(frame, crc_bits=CRCS[recipe.crc].width)
        errors = frame.bit_errors(labelled, self.reference_db)
        allowed = errors / np.exp(recipe.leniency[: len(errors)])[:, None]
        counts = best_positions(allowed, frame.data_bits).sum(axis=1)
        ranked = frame.bit_errors(labelled, self.reference_db + recipe.design_db)
        # A level that would be shortened at one point and punctured at the other keeps its order.
        ranked = np.where((np.isinf(ranked) == np.isinf(errors)).all(1)[:, None], ranked, errors)
        ranked = ranked / np.exp(recipe.heaviness * ones_of_positions(errors.shape))
        data = np.array([best_positions(row, count) for row, count in zip(ranked, counts)])
        return frame.code(points, recipe.labeling, recipe.crc, errors, recipe.dependent, data)

    def moved(self, recipe: Recipe, axis: str, step: float) -> Recipe | None:
        """The recipe one step along an axis, if that gives a code. A whole step is a large one."""
        return self._if_possible(self._moved(recipe, axis, step))

    def restarted(self, recipe: Recipe, start: Recipe) -> Recipe | None:
        """One of `starts`, with those choices of `recipe` that do not hang on the constellation."""
        kept = {
            name: getattr(recipe, name)
            for name in ("crc", "dependent", "stretch", "design_db", "heaviness")
        }
        kept["stretch"] *= start.shaping_bits > 0
        return self._if_possible(replace(start, **kept))

    def axes(self, recipe: Recipe) -> list[str]:
        """Those that `moved` takes, the weightiest first."""
        points = np.array(recipe.points)
        can = self._shaping and can_shape(points[list(recipe.labeling)])
        shaping = ["shaping bits"] * can + ["stretch"] * (can and self._may_stretch)
        levels = [f"level {level}" for level in range(1, len(points).bit_length() - 1)]
        return ["CRC", *shaping, *levels, "row weight", "design point", "dependent bits"]

    def _if_possible(self, recipe: Recipe | None) -> Recipe | None:
        if recipe is None or not 0 <= recipe.stretch <= _MOST_STRETCH:
            return None
        frame = replace(self._frame, crc_bits=CRCS[recipe.crc].width)
        fits = 0 <= recipe.shaping_bits <= most_shaping_bits(frame, len(recipe.points))
        is_allowed = recipe.crc in self._plain_crcs or recipe.shaping_bits > 0
        return recipe if fits and is_allowed else None

    def _moved(self, recipe: Recipe, axis: str, step: float) -> Recipe | None:
        sign = 1 if step > 0 else -1
        if axis == "CRC":
            at = self._crcs.index(recipe.crc) - sign
            return replace(recipe, crc=self._crcs[at]) if 0 <= at < len(self._crcs) else None
        if axis == "dependent bits":
            at = _DEPENDENT.index(recipe.dependent) + sign
            return replace(recipe, dependent=_DEPENDENT[at]) if 0 <= at < len(_DEPENDENT) else None
        if axis == "shaping bits":
            change = sign * max(1, round(abs(step) * self._frame.n / 24))
            return replace(recipe, shaping_bits=recipe.shaping_bits + change)
        if axis == "stretch":
            return replace(recipe, stretch=round(recipe.stretch + 0.08 * step, 4))
        if axis == "row weight":
            heaviness = round(recipe.heaviness + 0.6 * step, 2)
            return replace(recipe, heaviness=heaviness) if abs(heaviness) < 6 else None
        if axis == "design point":
            design_db = round(recipe.design_db + 0.8 * step, 2)
            return replace(recipe, design_db=design_db) if abs(design_db) < 6 else None
        leniency = list(recipe.leniency)
        leniency[int(axis.removeprefix("level ")) - 1] += 0.5 * step
        return replace(recipe, leniency=tuple(leniency))

    def _starts_on(self, points: Points) -> Iterator[tuple[float, Recipe]]:
        """For set partitioning and the best labeling for SC: its Eb/N0 under SC, and its recipe."""
        frame = self._frame
        crc = next(name for name in self._crcs if CRCS[name].width == frame.crc_bits)
        best = optimal_labeling(points, frame, no_progress)
        for labeling in dict.fromkeys([tuple(set_partition(points).tolist()), best]):
            labelled, framed = points[list(labeling)], frame
            if self._shaping and can_shape(labelled):
                _, framed = best_shaping(frame, points, [labeling], True, self._sc_bler)
            bits = int(framed.shaping.positions.sum()) if framed.shaping else 0
            needed = round(framed.threshold(labelled, self._sc_bler), 2)
            yield needed, Recipe(tuple(points.tolist()), labeling, bits, crc)

    def _shaped_frame(self, labelled_points: tuple[complex, ...], bits: int) -> Frame:
        return shaped(self._frame, np.array(labelled_points), bits)


def _pam_sizes(frame: Frame) -> list[Points]:
    """The smallest PAM that leaves a tenth of a bit spare, and the next."""
    least = max(1, min(int(np.ceil(frame.data_bits / frame.n + 0.1)), 6))
    return [constellation_points(f"{1 << m}pam") for m in (least, least + 1) if m <= 6]
