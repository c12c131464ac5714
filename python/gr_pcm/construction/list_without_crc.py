"""Ranking bit channels for a list decoder that has no CRC to pick from its list.

Such a decoder fails in two ways. It may drop the right path, which is as SC fails but far more
seldom. Or it may end with a wrong codeword that is likelier than the right one, which no list can
cure. That is nearly always one of a level's lightest codewords, and it must also get past the
frozen bits of the later levels. Each bit channel is charged for both kinds of failure, which leans
the last levels towards Reed-Muller codes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .._support.integers import log2
from ..analysis.level import LLR_GRID, Level
from ..analysis.threshold import rough_threshold, threshold
from ..modulation.constellation import Points
from .design_point import design_bler
from .frame import FrameSpec
from .labeling_search import TARGET_BLER
from .positions import Errors, log_row_weights


def data_positions_for_list(
    frame: FrameSpec, labelled_points: Points, list_size: int, ebn0_db: float | None
) -> tuple[NDArray[np.bool_], float]:
    """The mask of the best data positions, and the Eb/N0 in dB at which they were ranked.

    Unless it is given, that is where the list's estimated error rate is TARGET_BLER.
    """

    def errors_at(design_db: float) -> Errors:
        levels = frame.levels(labelled_points, design_db)
        return _list_errors(frame.errors_on(levels), levels, frame.n, list_size)

    if ebn0_db is None:
        guess_db = rough_threshold(frame.data_bits, frame.n, labelled_points)
        ebn0_db = round(threshold(lambda db: frame.bler(errors_at(db)), TARGET_BLER, guess_db), 2)
    return frame.data_positions(errors_at(ebn0_db)), ebn0_db


def _list_errors(sc_errors: Errors, levels: list[Level], n: int, list_size: int) -> Errors:
    """Estimate what each bit channel adds to the list's block error rate if it carries data."""
    # With a CRC, the list meets TARGET_BLER where SC has the error rate of `design_bler`. The sum
    # of the bit channels' error probabilities is -ln(1 - BLER).
    share_dropped = math.log1p(-TARGET_BLER) / math.log1p(-design_bler(list_size))
    errors = share_dropped * sc_errors

    later_frozen_bits = 0.0  # At least this many, since no level carries more than its capacity.
    for index, level in reversed(list(enumerate(levels))):
        likelier_word = np.minimum(_union_bound(level, errors.shape[1]), sc_errors[index])
        errors[index] += 2**-later_frozen_bits * likelier_word
        later_frozen_bits += n * (1 - level.capacity)
    return errors


def _union_bound(level: Level, length: int) -> NDArray[np.float64]:
    """For each position, the chance that a lightest codeword that begins there is the likelier."""
    bhattacharyya = np.sum(level.probabilities * np.exp(-LLR_GRID / 2))
    weights = 2.0 ** log_row_weights((length,))
    exponents = -weights * math.log(min(max(bhattacharyya, 1e-300), 1))
    # This is close to the Gaussian tail Q(sqrt(2 exponent)).
    pairwise_errors = np.exp(-exponents) / np.sqrt(4 + 4 * np.pi * exponents)
    return np.asarray(lightest_codewords(length) * pairwise_errors)


def lightest_codewords(length: int) -> NDArray[np.float64]:
    """For each position, how many words as light as its row have their first 1 of u there.

    The count is for a code with no lighter row. Each 0 among the position's bits doubles it, and
    doubles it again for each 1 below.

    >>> lightest_codewords(4).tolist()
    [4.0, 4.0, 2.0, 1.0]
    """
    bits = (np.arange(length) >> np.arange(log2(length))[:, None]) & 1
    ones_below = np.cumsum(bits, axis=0)
    return np.asarray(2.0 ** np.where(bits == 0, 1 + ones_below, 0).sum(axis=0))
