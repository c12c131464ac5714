"""Designing probabilistic shaping: which bits of the last level to give up to it, and how many."""

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .._support.integers import log2
from ..analysis.evolution import bit_error_probabilities
from ..analysis.level import level_with_llr_magnitudes
from ..codec.code import Code
from ..modulation.constellation import Points
from ..modulation.labeling import Labeling
from ..polar.shaper import can_shape, flip_savings
from .frame import FrameSpec, Shaping
from .positions import best_positions

# The numbers of shaping bits that are tried are multiples of n over this.
_COUNT_STEPS = 64
# The shaper's list does best, by 0.01 dB, with positions that are ranked for a weaker exponent than
# the true one. This is the ratio.
_EXPONENT_BACKOFF = 0.7
_MAX_EXPONENT = 1024.0
_BISECTIONS = 20


def max_shaping_bits(frame: FrameSpec, constellation_size: int) -> int:
    """The most shaping bits that fit beside a frame's data."""
    spare_bits = log2(constellation_size) * frame.n - frame.data_bits
    return min(frame.n - 1, spare_bits)


def with_shaping(frame: FrameSpec, labelled_points: Points, shaping_bits: int) -> FrameSpec:
    """The frame with this many shaping bits, on the best positions for them."""
    if shaping_bits == 0:
        return frame
    positions = _shaping_positions(labelled_points, frame.n, shaping_bits)

    # The probabilities hardly depend on which other bits are frozen, so measure them with none.
    frozen = np.zeros((log2(len(labelled_points)), len(positions)), bool)
    frozen[:, frame.n :] = True
    labeling = np.arange(len(labelled_points))
    uncoded = Code(labelled_points, labeling, frozen, n=frame.n, shaping=positions)
    return replace(frame, shaping=Shaping(positions, uncoded.probabilities))


def best_shaping(
    frame: FrameSpec,
    points: Points,
    labelings: list[Labeling],
    shaping: bool | int,
    target_bler: float,
) -> tuple[Labeling, FrameSpec]:
    """The labeling and the shaped frame that need the least Eb/N0 for this error rate under SC.

    `shaping` is the number of shaping bits, or True for the best number.
    """
    distinct = list(dict.fromkeys(labelings))
    usable = [labeling for labeling in distinct if can_shape(points[list(labeling)])]

    frames = {}
    thresholds = {}
    for labeling in usable or distinct:  # If none is usable, `with_shaping` says why.
        labelled_points = points[list(labeling)]
        bits = _best_count(frame, labelled_points, target_bler) if shaping is True else shaping
        frames[labeling] = with_shaping(frame, labelled_points, bits)
        thresholds[labeling] = round(frames[labeling].threshold(labelled_points, target_bler), 3)
    best = min(thresholds, key=lambda labeling: thresholds[labeling])
    return best, frames[best]


def _best_count(frame: FrameSpec, labelled_points: Points, target_bler: float) -> int:
    """The number of shaping bits that needs the least Eb/N0. It may be 0."""
    most = max_shaping_bits(frame, len(labelled_points))
    counts = sorted({min(frame.n * step // _COUNT_STEPS, most) for step in range(_COUNT_STEPS)})

    @cache
    def threshold_db(index: int) -> float:
        shaped = with_shaping(frame, labelled_points, counts[index])
        return round(shaped.threshold(labelled_points, target_bler), 3)

    # The curve has one valley, so a ternary search finds it.
    low = 0
    high = len(counts) - 1
    while high - low > 2:
        third = (high - low) // 3
        if threshold_db(low + third) <= threshold_db(high - third):
            high -= third
        else:
            low += third
    return counts[min(0, *range(low, high + 1), key=threshold_db)]


def _shaping_positions(labelled_points: Points, n: int, count: int) -> NDArray[np.bool_]:
    """The bits of the last level that the preference for low energy alone decides most surely.

    The least energy for a given entropy comes from the Maxwell-Boltzmann distribution, in which
    the odds of flipping a symbol's last bit fall exponentially with the energy that it costs. The
    exponent is the one at which the last level keeps n - `count` bits of entropy.
    """
    costs = np.abs(flip_savings(labelled_points)).astype(np.float64)
    low = 0.0
    high = _MAX_EXPONENT
    for _ in range(_BISECTIONS):
        exponent = (low + high) / 2
        entropy_given_up = level_with_llr_magnitudes(exponent * costs).capacity
        if round(entropy_given_up, 9) < count / n:
            low = exponent
        else:
            high = exponent

    level = level_with_llr_magnitudes(_EXPONENT_BACKOFF * high * costs)
    errors = bit_error_probabilities(level, n, is_shortened=True)
    errors[n:] = np.inf
    return best_positions(errors, count)
