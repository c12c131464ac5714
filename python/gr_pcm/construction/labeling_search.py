"""The labeling whose best code needs the least Eb/N0.

An estimate from the levels' capacities shortlists classes, and density evolution decides.
"""

import numpy as np

from .._support.progress import Progress
from ..analysis.outputs import joint_probabilities
from ..modulation.constellation import Points
from ..modulation.labeling import Labeling, class_of, named_labelings
from .climb import climbed
from .every_class import best_classes
from .frame import Frame
from .rate_table import rate_table

TARGET_BLER = 1e-3
# `design` scores every class up to this many points.
FEW_POINTS = 8
# How many classes it takes on to density evolution: all of them for short frames.
_LEAST_SHORTLIST = 16
_SHORTLIST_SYMBOLS = 1 << 14


class Estimate:
    """Rates labelings of these points where set partitioning meets TARGET_BLER."""

    def __init__(self, points: Points, frame: Frame) -> None:
        self.named = named_labelings(points)
        self.default = self.named["set-partition"]
        labelled = points[list(self.default)]
        self.threshold = round(frame.threshold(labelled, TARGET_BLER), 4)
        ebn0_db = round(self.threshold, 2)
        price = float(f"{frame.worst_data_error(frame.bit_errors(labelled, ebn0_db)):.2g}")
        self._rates = rate_table(frame.n, price)
        self._joint = joint_probabilities(points, frame.noise_var(points, ebn0_db), frame.channel)

    def best_of_all(self, count: int, progress: Progress) -> list[Labeling]:
        """The best classes, of up to 16 points."""
        return best_classes(self._joint, self._rates, count, progress)

    def best_in_reach(self, progress: Progress) -> list[Labeling]:
        """What climbing reaches from set partitioning, as it is and with its last bits swapped."""
        swapped = np.reshape(self.default, (-1, 2, 2)).swapaxes(1, 2)
        starts = [self.default, tuple(swapped.ravel().tolist())]
        reached = [climbed(self._joint, self._rates, one) for one in progress(starts, "climbing")]
        return list(dict.fromkeys(class_of(one) for _, one in sorted(reached, reverse=True)))


def optimal_labeling(points: Points, frame: Frame, progress: Progress) -> Labeling:
    """The best class for SC decoding at TARGET_BLER, and never a worse one than set partitioning.

    Of those equal to 0.0001 dB it is set partitioning, or else the first in dictionary order.
    """
    if len(points) == 2:
        return 0, 1
    estimate = Estimate(points, frame)
    if len(points) <= FEW_POINTS:
        count = max(_LEAST_SHORTLIST, _SHORTLIST_SYMBOLS // frame.n)
        shortlist = estimate.best_of_all(count, progress)
    else:
        shortlist = estimate.best_in_reach(progress)

    thresholds = {estimate.default: estimate.threshold}
    for labeling in progress(shortlist, "comparing labelings"):
        labelled, best_db = points[list(labeling)], min(thresholds.values())
        # One look at the leader's threshold is enough to dismiss most classes.
        if labeling not in thresholds and frame.best_bler(labelled, best_db) < 1.001 * TARGET_BLER:
            thresholds[labeling] = round(frame.threshold(labelled, TARGET_BLER, best_db), 4)
    return min(thresholds, key=lambda one: (thresholds[one], one != estimate.default, one))
