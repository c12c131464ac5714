"""Labelings in order of merit, with the figures that explain the order."""

from dataclasses import dataclass

from .._support import arguments
from .._support.progress import Progress, no_progress
from ..channels.channel import Channel
from ..modulation.constellation import Constellation, Points, constellation_points
from ..modulation.labeling import Labeling, class_of, labeling_classes, labeling_name
from . import exhaustive_search
from .frame import FrameSpec
from .labeling_search import MAX_EXHAUSTIVE_POINTS, TARGET_BLER, RateEstimator
from .positions import rounded_log

# Of the classes of 16 points, as many go on to density evolution as this many symbols allow.
_SHORTLIST_SYMBOLS = 1 << 19
_MIN_SHORTLIST = 16
_MAX_SHORTLIST = 1000


@dataclass(frozen=True)
class RankedLabeling:
    """A class of labelings, and how its best code does under SC decoding.

    Attributes:
        labeling: One labeling of the class: for each label, the index of its point.
        name: "set-partition" or "gray" if the class holds that labeling, and otherwise None.
        capacities: Each level's capacity at the ranking's Eb/N0, in bits a symbol.
        bits: The data bits that the best code for that Eb/N0 puts on each level.
        bler: That code's predicted block error rate.
        required_ebn0_db: The Eb/N0 in dB for a block error rate of 1e-3, with the code designed
            there.

    Examples:
        >>> import gr_pcm
        >>> best = gr_pcm.rank_labelings(k=64, n=64, constellation="4pam")[0]
        >>> best.name, best.labeling, sum(best.bits)
        ('set-partition', (0, 2, 1, 3), 64)
    """

    labeling: Labeling
    name: str | None
    capacities: tuple[float, ...]
    bits: tuple[int, ...]
    bler: float
    required_ebn0_db: float


class Ranking(list[RankedLabeling]):
    """What `rank_labelings` returns: a list of `RankedLabeling`, best first.

    Attributes:
        exhaustive: Whether the search covered every class.
        ebn0_db: The Eb/N0 in dB at which the entries' capacities, bits and error rates hold.

    Examples:
        >>> import gr_pcm
        >>> ranking = gr_pcm.rank_labelings(k=64, n=64, constellation="4pam", ebn0_db=6.0)
        >>> len(ranking), ranking.exhaustive, ranking.ebn0_db
        (3, True, 6.0)
    """

    exhaustive: bool
    ebn0_db: float


def rank_labelings(
    k: int = 512,
    n: int = 512,
    constellation: Constellation = "8pam",
    ebn0_db: float | None = None,
    *,
    crc: str | None = None,
    channel: Channel | str = "awgn",
    progress: Progress = no_progress,
) -> Ranking:
    """Rank the labelings of a constellation, by density evolution of SC decoding.

    Labelings that give the same levels form a class, which is listed once. Up to 8 points, the
    ranking holds every class. For 16 points, it holds those that an estimate finds best among all.
    For more, it holds what a quick search finds. Set partitioning and Gray are always in it.

    Args:
        k: The payload bits in a frame.
        n: The symbols in a frame, from 2 to 65,536.
        constellation: A name such as "8pam", a sequence of points or a file of them.
        ebn0_db: Rank by the block error rate at this Eb/N0 in dB. With None, rank by the Eb/N0
            that a rate of 1e-3 needs, and give the other figures at the winner's Eb/N0.
        crc: The name of a CRC whose bits come on top of k, such as "crc16", or None.
        channel: A channel from `gr_pcm.channels`, your own, or a name such as "rayleigh".
        progress: A wrapper for the long loops, such as `tqdm`. It is given the items and a few
            words on them.

    Returns:
        The classes, best first.

    Examples:
        >>> import gr_pcm
        >>> for entry in gr_pcm.rank_labelings(k=64, n=64, constellation="4pam"):
        ...     print(entry.labeling, entry.name)
        (0, 2, 1, 3) set-partition
        (0, 1, 3, 2) gray
        (0, 3, 1, 2) None
    """
    points = constellation_points(constellation)
    frame = FrameSpec.checked(k, n, crc, points, channel)
    if ebn0_db is not None:
        ebn0_db = arguments.ebn0_db(ebn0_db)
    estimator = RateEstimator(points, frame)

    thresholds = {}
    for labeling in progress(_candidates(points, frame, estimator, progress), "thresholds"):
        threshold_db = frame.threshold(points[list(labeling)], TARGET_BLER, estimator.threshold_db)
        thresholds[labeling] = round(threshold_db, 4)

    ranking = Ranking()
    ranking.exhaustive = len(points) <= exhaustive_search.MAX_POINTS
    ranking.ebn0_db = round(min(thresholds.values()), 2) if ebn0_db is None else ebn0_db
    for labeling in progress(list(thresholds), "error rates"):
        levels = frame.levels(points[list(labeling)], ranking.ebn0_db)
        errors = frame.errors_on(levels)
        ranking.append(
            RankedLabeling(
                labeling=labeling,
                name=labeling_name(estimator.named, labeling),
                capacities=tuple(level.capacity for level in levels),
                bits=tuple(frame.data_positions(errors).sum(axis=1).tolist()),
                bler=frame.bler(errors),
                required_ebn0_db=thresholds[labeling],
            )
        )

    ranking.sort(key=_preference)
    if ebn0_db is not None:
        ranking.sort(key=lambda entry: float(rounded_log(entry.bler)))
    return ranking


def _preference(entry: RankedLabeling) -> tuple[float, bool, Labeling]:
    """The order in which `design` prefers classes."""
    return entry.required_ebn0_db, entry.name != "set-partition", entry.labeling


def _candidates(
    points: Points, frame: FrameSpec, estimator: RateEstimator, progress: Progress
) -> list[Labeling]:
    """One labeling for each class to be ranked. A named labeling stands for its own class."""
    representatives: dict[Labeling, Labeling] = {}
    for labeling in estimator.named.values():
        representatives.setdefault(class_of(labeling), labeling)
    for labeling_class in _shortlist(points, frame, estimator, progress):
        representatives.setdefault(labeling_class, labeling_class)
    return [representatives[labeling_class] for labeling_class in sorted(representatives)]


def _shortlist(
    points: Points, frame: FrameSpec, estimator: RateEstimator, progress: Progress
) -> list[Labeling]:
    if len(points) <= MAX_EXHAUSTIVE_POINTS:
        return list(labeling_classes(tuple(range(len(points)))))
    climbed = estimator.best_by_climbing(progress)
    if len(points) > exhaustive_search.MAX_POINTS:
        return climbed
    count = min(max(_SHORTLIST_SYMBOLS // frame.n, _MIN_SHORTLIST), _MAX_SHORTLIST)
    return climbed + estimator.best_of_all(count, progress)
