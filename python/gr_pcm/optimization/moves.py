"""The moves of the search: each changes one choice of a recipe by a signed step.

A step of 1 is a large one. A move gives None where it would leave the range of its choice.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from .recipe import Recipe

Move = Callable[[Recipe, float], Recipe | None]
Option = TypeVar("Option")

_DEPENDENT_BITS = (0, 16, 64, 128)
_MAX_STRETCH = 0.5
_MAX_ROW_WEIGHT_BONUS = 6
_MAX_DESIGN_OFFSET_DB = 6

# What a step of 1 changes. The shaping bits change by n over the first of these.
_SHAPING_STEPS_IN_FRAME = 24
_STRETCH_STEP = 0.08
_ROW_WEIGHT_STEP = 0.6
_DESIGN_OFFSET_STEP_DB = 0.8
_LEVEL_BIAS_STEP = 0.5


def shorten_crc(recipe: Recipe, step: float, *, crcs: Sequence[str]) -> Recipe | None:
    """Take the next shorter of these CRCs, or for a negative step the next longer."""
    crc = _neighbour(crcs, recipe.crc, -step)
    return None if crc is None else replace(recipe, crc=crc)


def add_dependent_bits(recipe: Recipe, step: float) -> Recipe | None:
    """Take the next greater number of dynamic frozen bits, or the next smaller."""
    count = _neighbour(_DEPENDENT_BITS, recipe.dependent_bits, step)
    return None if count is None else replace(recipe, dependent_bits=count)


def add_shaping_bits(recipe: Recipe, step: float, *, n: int) -> Recipe:
    """Change the number of shaping bits, by at least one."""
    change = max(1, round(abs(step) * n / _SHAPING_STEPS_IN_FRAME))
    return replace(recipe, shaping_bits=recipe.shaping_bits + (change if step > 0 else -change))


def stretch_points(recipe: Recipe, step: float) -> Recipe | None:
    """Move the outer points outwards."""
    stretch = round(recipe.stretch + _STRETCH_STEP * step, 4)
    return replace(recipe, stretch=stretch) if 0 <= stretch <= _MAX_STRETCH else None


def favour_heavy_rows(recipe: Recipe, step: float) -> Recipe | None:
    """Give the weight of a position's row more say in its rank."""
    bonus = round(recipe.row_weight_bonus + _ROW_WEIGHT_STEP * step, 2)
    return replace(recipe, row_weight_bonus=bonus) if abs(bonus) < _MAX_ROW_WEIGHT_BONUS else None


def raise_design_point(recipe: Recipe, step: float) -> Recipe | None:
    """Rank each level's positions at a higher Eb/N0."""
    offset_db = round(recipe.design_offset_db + _DESIGN_OFFSET_STEP_DB * step, 2)
    if abs(offset_db) >= _MAX_DESIGN_OFFSET_DB:
        return None
    return replace(recipe, design_offset_db=offset_db)


def load_level(recipe: Recipe, step: float, *, level: int) -> Recipe:
    """Move data bits to this level, which is counted from 0, from the others."""
    biases = list(recipe.level_biases)
    biases[level] += _LEVEL_BIAS_STEP * step
    return replace(recipe, level_biases=tuple(biases))


def _neighbour(options: Sequence[Option], current: Option, direction: float) -> Option | None:
    index = options.index(current) + (1 if direction > 0 else -1)
    return options[index] if 0 <= index < len(options) else None
