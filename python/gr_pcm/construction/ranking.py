"""Labelings in order of merit, with the figures that explain it."""

from dataclasses import dataclass

from .._support import arguments
from .._support.progress import Progress, no_progress
from ..modulation.constellation import Constellation, Points, constellation_points
from ..modulation.labeling import Labeling, class_of, labeling_classes, labeling_name
from . import every_class
from .frame import Frame, score
from .labeling_search import FEW_POINTS, TARGET_BLER, Estimate

# How many classes of 16 points go on to density evolution.
_LEAST_SHORTLIST = 16
_MOST_SHORTLIST = 1000
_SHORTLIST_SYMBOLS = 1 << 19


@dataclass(frozen=True)
class RankedLabeling:
    """A class of labelings, and its best code under SC decoding at the ranking's Eb/N0."""

    labeling: Labeling
    name: str | None  # "set-partition", "gray" or None.
    capacities: tuple[float, ...]  # Of each level.
    bits: tuple[int, ...]  # The data bits of each level.
    bler: float
    required_ebn0_db: float  # For a BLER of 1e-3, with the code designed there.


class Ranking(list[RankedLabeling]):
    """Best first. `exhaustive` says whether the search covered every class."""

    exhaustive: bool
    ebn0_db: float


def rank_labelings(
    k: int = 512,
    n: int = 512,
    constellation: Constellation = "8pam",
    ebn0_db: float | None = None,
    *,
    crc: str | None = None,
    channel: str = "awgn",
    progress: Progress = no_progress,
) -> Ranking:
    """Classes of labelings for k bits in n symbols, by density evolution of SC decoding.

    Up to 8 points, that is every class. For 16 points, it is those that an estimate finds best
    among all. For more, it is what a quick search finds. Set partitioning and Gray are always in.

    ebn0_db: rank by the BLER here. With None, rank by the Eb/N0 that a BLER of 1e-3 needs, and give
        the other figures at the winner's.
    channel: "awgn" or "rayleigh", as for `simulate`.
    progress: a wrapper for the long loops, such as `tqdm`.

    >>> [(one.labeling, one.name) for one in rank_labelings(64, 64, "4pam")]
    [((0, 2, 1, 3), 'set-partition'), ((0, 1, 3, 2), 'gray'), ((0, 3, 1, 2), None)]
    """
    points = constellation_points(constellation)
    frame = Frame.checked(k, n, crc, points, channel)
    given_db = None if ebn0_db is None else arguments.ebn0_db(ebn0_db)
    estimate = Estimate(points, frame)
    # A named labeling stands for its class.
    named = {class_of(one): one for one in reversed(estimate.named.values())}
    classes = {*_shortlist(points, frame, estimate, progress), *named}

    needed = {}
    for labeling in progress([named.get(one, one) for one in sorted(classes)], "thresholds"):
        found = frame.threshold(points[list(labeling)], TARGET_BLER, estimate.threshold)
        needed[labeling] = round(found, 4)

    ranking = Ranking()
    ranking.exhaustive = len(points) <= every_class.MAX_POINTS
    ranking.ebn0_db = round(min(needed.values()), 2) if given_db is None else given_db
    for labeling in progress(list(needed), "error rates"):
        levels = frame.levels(points[list(labeling)], ranking.ebn0_db)
        errors = frame.errors_on(levels)
        ranking.append(
            RankedLabeling(
                labeling=labeling,
                name=labeling_name(estimate.named, labeling),
                capacities=tuple(level.capacity for level in levels),
                bits=tuple((~frame.frozen(errors)).sum(axis=1).tolist()),
                bler=frame.bler(errors),
                required_ebn0_db=needed[labeling],
            )
        )
    ranking.sort(key=lambda one: (one.required_ebn0_db, one.name != "set-partition", one.labeling))
    if given_db is not None:
        ranking.sort(key=lambda one: float(score(one.bler)))
    return ranking


def _shortlist(
    points: Points, frame: Frame, estimate: Estimate, progress: Progress
) -> list[Labeling]:
    if len(points) <= FEW_POINTS:
        return list(labeling_classes(tuple(range(len(points)))))
    reached = estimate.best_in_reach(progress)
    if len(points) > every_class.MAX_POINTS:
        return reached
    count = min(max(_SHORTLIST_SYMBOLS // frame.n, _LEAST_SHORTLIST), _MOST_SHORTLIST)
    return reached + estimate.best_of_all(count, progress)
