"""Finding the level in dB at which a given share of packets is lost."""

import math
from collections.abc import Callable
from typing import NamedTuple

import gr_pcm
from tables import wrong_frames

# Given a level in dB and a seed, it sends a batch of packets, and returns how many were lost and
# how many were sent.
Trial = Callable[[float, int], tuple[int, int]]

# The search gives up after this many levels, as it must where the loss has a floor.
MAX_STEPS = 30


class Threshold(NamedTuple):
    """The level for a target loss, and the counts at the two levels that it lies between."""

    level_db: float
    counts: str


def find_threshold(
    trial: Trial,
    first_db: float,
    *,
    target: float = 0.01,
    step_db: float = 0.15,
    min_lost: int = 50,
) -> Threshold:
    """Step up or down from `first_db` until the loss crosses the target, and interpolate.

    Each level gets packets until `min_lost` are lost, or until the target would lose twice that.
    """
    points: list[gr_pcm.Point] = []  # Their Eb/N0 serves for any level.
    level_db = first_db
    while len({point.bler < target for point in points[-2:]}) < 2:
        if len(points) == MAX_STEPS:
            return Threshold(math.nan, f"{wrong_frames(points[-1])} at {points[-1].ebn0_db:g}")
        lost = sent = 0
        while lost < min_lost and sent < 2 * min_lost / target:
            batch_lost, batch_sent = trial(level_db, sent)
            lost += batch_lost
            sent += batch_sent
        points.append(gr_pcm.Point(level_db, sent, lost))
        level_db = round(level_db + (-step_db if lost < target * sent else step_db), 2)

    curve = gr_pcm.Results({}, "packets")
    for point in points[-2:]:
        curve.add(point)
    counts = "; ".join(f"{wrong_frames(point)} at {point.ebn0_db:g}" for point in curve.points)
    found_db = curve.required_ebn0_db(target)
    return Threshold(math.nan if found_db is None else found_db, counts)
