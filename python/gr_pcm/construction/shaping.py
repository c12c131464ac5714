"""Which bits of the last level to give up to shaping, and how many."""

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..analysis.densities import preference_level
from ..analysis.evolution import bit_error_probabilities
from ..codec.code import Code
from ..modulation.constellation import Points
from ..modulation.labeling import Labeling
from ..polar.shaper import can_shape, flip_savings
from .frame import Frame, Shaping, best_positions

# The counts that are tried are multiples of n over this.
_STEPS = 64
# A list does best with positions ranked for a somewhat weaker wish than the true one, by 0.01 dB.
_PULL = 0.7


def most_shaping_bits(frame: Frame, size: int) -> int:
    """What fits beside the data, on a constellation of `size` points."""
    return min(frame.n - 1, (size.bit_length() - 1) * frame.n - frame.data_bits)


def shaped(frame: Frame, labelled_points: Points, count: int) -> Frame:
    """The frame with this many shaping bits."""
    if count == 0:
        return frame
    positions = _positions(labelled_points, frame.n, count)
    # The probabilities hardly depend on which of the other bits are frozen.
    frozen = np.zeros((len(labelled_points).bit_length() - 1, len(positions)), bool)
    frozen[:, frame.n :] = True
    labels = np.arange(len(labelled_points))
    trial = Code(labelled_points, labels, frozen, n=frame.n, shaping=positions)
    return replace(frame, shaping=Shaping(positions, trial.probabilities))


def best_shaping(
    frame: Frame, points: Points, labelings: list[Labeling], bits: bool | int, target: float
) -> tuple[Labeling, Frame]:
    """The labeling and the shaped frame that need the least Eb/N0 for this SC block error rate.

    `bits` is the number of shaping bits, or True for the best number.
    """
    usable = [one for one in dict.fromkeys(labelings) if can_shape(points[list(one)])]
    found = []
    for labeling in usable or labelings:  # With none, `shaped` says why.
        labelled = points[list(labeling)]
        one = shaped(
            frame, labelled, _best_count(frame, labelled, target) if bits is True else bits
        )
        found.append((round(one.threshold(labelled, target), 3), labeling, one))
    return min(found, key=lambda entry: entry[0])[1:]


def _best_count(frame: Frame, labelled_points: Points, target: float) -> int:
    most = most_shaping_bits(frame, len(labelled_points))
    counts = sorted({min(frame.n * step // _STEPS, most) for step in range(_STEPS)})

    @cache
    def needed(index: int) -> float:
        one = shaped(frame, labelled_points, counts[index])
        return round(one.threshold(labelled_points, target), 3)

    low, high = 0, len(counts) - 1
    while high - low > 2:  # The curve has one valley.
        left, right = low + (high - low) // 3, high - (high - low) // 3
        low, high = (low, right) if needed(left) <= needed(right) else (left, high)
    return counts[min((0, *range(low, high + 1)), key=needed)]


def _positions(labelled_points: Points, n: int, count: int) -> NDArray[np.bool_]:
    """The bits that the wish for low energy alone would decide most surely.

    The least energy for a given entropy has the odds of a flip fall exponentially with its cost.
    The exponent is that at which the last level keeps n - `count` bits of entropy.
    """
    costs = np.abs(flip_savings(labelled_points)).astype(np.float64)
    low, high = 0.0, 1024.0
    for _ in range(20):
        middle = (low + high) / 2
        is_weak = round(preference_level(middle * costs).capacity, 9) < count / n
        low, high = (middle, high) if is_weak else (low, middle)
    errors = bit_error_probabilities(preference_level(_PULL * high * costs), n, is_shortened=True)
    errors[n:] = np.inf
    return best_positions(errors, count)
