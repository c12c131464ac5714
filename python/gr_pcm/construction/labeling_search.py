"""The labeling whose best code needs the least Eb/N0."""

import numpy as np
from numpy.typing import NDArray

from ..codec.code import noise_var_at
from ..modulation.labeling import Labeling, labeling_classes, labeling_of
from .densities import levels_of
from .prediction import Frame

MAX_SEARCHED_POINTS = 8
TARGET_BLER = 1e-3
# How many classes go on from the estimate to density evolution: all of them for short frames.
_LEAST_SHORTLIST = 16
_SHORTLIST_SYMBOLS = 1 << 14


def optimal_labeling(points: NDArray[np.float64], frame: Frame) -> Labeling:
    """The best class for SC decoding at TARGET_BLER.

    Of those equal to 0.0001 dB it is set partitioning, or else the first in dictionary order.
    """
    if len(points) > MAX_SEARCHED_POINTS:
        raise ValueError(
            f'labeling="optimal" searches up to {MAX_SEARCHED_POINTS} points, not {len(points)}: '
            'use labeling="set-partition"'
        )
    classes = list(labeling_classes(tuple(range(len(points)))))
    if len(classes) == 1:
        return classes[0]
    default = tuple(labeling_of(points, "set-partition").tolist())
    thresholds = {default: round(frame.threshold(points[list(default)], TARGET_BLER), 4)}
    noise_var = noise_var_at(round(thresholds[default] - 1, 1), frame.k, frame.n)
    classes.sort(key=lambda labeling: (_shortfall(points[list(labeling)], noise_var), labeling))

    for labeling in classes[: max(_LEAST_SHORTLIST, _SHORTLIST_SYMBOLS // frame.n)]:
        labelled, best_db = points[list(labeling)], min(thresholds.values())
        # One look at the leader's threshold is enough to dismiss most classes.
        if labeling not in thresholds and frame.best_bler(labelled, best_db) < 1.05 * TARGET_BLER:
            thresholds[labeling] = round(frame.threshold(labelled, TARGET_BLER, best_db), 4)
    return min(thresholds, key=lambda one: (thresholds[one], one != default, one))


def _shortfall(labelled_points: NDArray[np.float64], noise_var: float) -> float:
    """A rough measure of the rate that finite length costs.

    The levels' capacities have the same sum under every labeling. A polar code falls shortest of
    a capacity near 1/2, and hardly at all of one near 0 or 1.
    """
    capacities = np.array([level.capacity() for level in levels_of(labelled_points, noise_var)])
    return round(float(np.sum((capacities * (1 - capacities)) ** (2 / 3))), 6)
