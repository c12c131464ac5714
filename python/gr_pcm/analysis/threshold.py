"""The Eb/N0 at which a predicted block error rate meets a target."""

import math
from collections.abc import Callable

from ..modulation.constellation import Points, dimensions

# Thresholds are sought on a grid of Eb/N0, so that they do not depend on how the search went.
_STEPS_PER_DB = 100
_LOWEST, _HIGHEST = -20 * _STEPS_PER_DB, 200 * _STEPS_PER_DB


def threshold(bler_at: Callable[[float], float], target: float, guess_db: float) -> float:
    """Interpolated between the two steps of the grid that enclose it."""
    excess: dict[int, float] = {}  # By grid step: how far the BLER is above the target.
    step, low, high = round(_STEPS_PER_DB * guess_db), _LOWEST, _HIGHEST
    while high - low > 1:
        step = min(max(step, low + 1), high - 1)
        excess[step] = _straightened(bler_at(step / _STEPS_PER_DB)) - _straightened(target)
        low, high = (step, high) if excess[step] > 0 else (low, step)
        step = _next_step(excess, low, high)
    above, below = excess.get(low, 0.0), excess.get(high, -1.0)
    return (low + above / (above - below)) / _STEPS_PER_DB


def rough_threshold(k: int, n: int, points: Points) -> float:
    """Shannon's limit, and a typical gap to it."""
    rate = k / (n * dimensions(points))
    return 10 * math.log10((4**rate - 1) / (2 * rate)) + 3


def _straightened(bler: float) -> float:
    """The log of the expected number of first errors, which is nearly straight in decibels."""
    return math.log(-math.log1p(-min(max(bler, 1e-16), 1 - 1e-16)))


def _next_step(excess: dict[int, float], low: int, high: int) -> int:
    """Where to look next: along the secant of the last two looks, or else between the bounds."""
    *earlier, last = excess
    slope = -4 / _STEPS_PER_DB
    if earlier:
        slope = (excess[last] - excess[earlier[-1]]) / (last - earlier[-1])
    # Where the curve is flat, go twice as far as before.
    reach = max(3 * _STEPS_PER_DB, 2 * abs(last - earlier[-1]) if earlier else 0)
    move = -excess[last] / slope if slope < 0 else math.copysign(reach, excess[last])
    step = round(last + min(max(move, -reach), reach))
    return step if low <= step <= high and len(excess) < 12 else (low + high) // 2
