"""The labeling whose best code needs the least Eb/N0."""

import numpy as np
from numpy.typing import NDArray

from ..codec.code import noise_var_at
from ..modulation.labeling import Labeling, labeling_classes
from .densities import levels_of
from .prediction import Frame

MAX_SEARCHED_POINTS = 8
TARGET_BLER = 1e-3
# How many classes go on from the estimate to density evolution: all of them for short frames.
_LEAST_SHORTLIST = 16
_SHORTLIST_SYMBOLS = 1 << 15


def optimal_labeling(points: NDArray[np.float64], frame: Frame) -> Labeling:
    """The best class for SC decoding at TARGET_BLER. Of equals, the first in dictionary order."""
    if len(points) > MAX_SEARCHED_POINTS:
        raise ValueError(
            f'labeling="optimal" searches up to {MAX_SEARCHED_POINTS} points, not {len(points)}: '
            'use labeling="set-partition"'
        )
    classes = list(labeling_classes(tuple(range(len(points)))))
    if len(classes) == 1:
        return classes[0]
    # Estimate near the natural order's threshold, and again near that of the favourite.
    ebn0_db = None
    for _ in range(2):
        ebn0_db = frame.threshold(points[list(classes[0])], TARGET_BLER, ebn0_db)
        noise_var = noise_var_at(round(ebn0_db - 1, 1), frame.k, frame.n)
        classes.sort(key=lambda labeling: (_shortfall(points[list(labeling)], noise_var), labeling))

    thresholds: dict[Labeling, float] = {}
    for labeling in classes[: max(_LEAST_SHORTLIST, _SHORTLIST_SYMBOLS // frame.n)]:
        labelled = points[list(labeling)]
        # One look at the leader's threshold is enough to dismiss most classes.
        if not thresholds or frame.best_bler(labelled, ebn0_db) < 1.05 * TARGET_BLER:
            thresholds[labeling] = round(frame.threshold(labelled, TARGET_BLER, ebn0_db), 4)
            ebn0_db = min(thresholds.values())
    return min(thresholds, key=lambda labeling: (thresholds[labeling], labeling))


def _shortfall(labelled_points: NDArray[np.float64], noise_var: float) -> float:
    """A rough measure of the rate that finite length costs.

    The levels' capacities have the same sum under every labeling. A polar code falls shortest of
    a capacity near 1/2, and hardly at all of one near 0 or 1.
    """
    capacities = np.array([level.capacity() for level in levels_of(labelled_points, noise_var)])
    return round(float(np.sum((capacities * (1 - capacities)) ** (2 / 3))), 6)
