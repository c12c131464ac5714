"""Designing BIPCM: which bit of the label each output of the kernel takes, and what is frozen."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import permutations
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..analysis.densities import Level, bit_levels, combined
from ..analysis.threshold import rough_threshold, threshold
from ..construction.frame import Errors, Frame
from ..construction.labeling_search import TARGET_BLER
from ..modulation.constellation import Points

Assignment = tuple[int, ...]
T = TypeVar("T")

# That is every assignment that differs, for up to 16 points.
_SHORTLIST = 12


def design_bipcm(
    labelled_points: Points, frame: Frame, target: float, ebn0_db: float | None
) -> tuple[Assignment, NDArray[np.bool_]]:
    """The best assignment for SC, and its frozen mask at `ebn0_db`, or where SC has `target`."""

    @cache
    def bits_at(at: float) -> list[Level]:
        return bit_levels(labelled_points, frame.noise_var(labelled_points, at), frame.channel)

    def errors(assignment: Assignment, at: float) -> Errors:
        return frame.errors_on(_polarised([bits_at(at)[bit] for bit in assignment], combined))

    def needed(bler: float, assignment: Assignment) -> float:
        return round(threshold(lambda at: frame.bler(errors(assignment, at)), bler, guess), 4)

    guess = round(rough_threshold(frame.data_bits, frame.n, labelled_points), 2)
    best = min(_shortlist(bits_at(guess)), key=partial(needed, TARGET_BLER))
    at = round(needed(target, best), 2) if ebn0_db is None else ebn0_db
    return best, frame.frozen(errors(best, at))


def _polarised(outputs: Sequence[T], step: Callable[[T, T], tuple[T, T]]) -> list[T]:
    """The channels of the kernel's inputs. It is a polar transform, shortened to this length."""
    if len(outputs) == 1:
        return list(outputs)
    half = 1 << (len(outputs) - 1).bit_length() - 1
    worse, better = zip(*map(step, outputs[:half], outputs[half:]))
    return _polarised([*worse, *outputs[len(worse) : half]], step) + _polarised(better, step)


def _shortlist(bits: list[Level]) -> list[Assignment]:
    """The assignments that would polarise erasure channels of these capacities the most."""
    distinct: dict[float, Assignment] = {}
    for assignment in permutations(range(len(bits))):
        capacities = [round(bits[bit].capacity, 6) for bit in assignment]
        inputs = _polarised(capacities, lambda a, b: (a * b, a + b - a * b))
        distinct.setdefault(round(sum(c * (1 - c) for c in inputs), 9), assignment)
    return [distinct[spread] for spread in sorted(distinct)[:_SHORTLIST]]
