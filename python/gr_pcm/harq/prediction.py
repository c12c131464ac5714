"""How deep a code must be frozen to decode on a channel, from each level's mutual information."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from ..analysis.densities import level_entropies, multilevel_channel
from ..codec.code import Code, label_priors
from ..packet.freezing import Depths, deeper_of, freezing_order
from .quality import GRID_DB, SnrDistribution, shares_on_grid

# On a level of capacity C, a list of 32 decodes 99 codewords in 100 at the rate
#     C - a C^0.73 (1 - C)^0.66,  where a = 0.225 (n / 2,048)^-0.23.
# That is a fit to the levels of the presets, from n = 512 to 16,384.
_GAP_AT_2048 = 0.225
_LENGTH_EXPONENT = -0.23
_LOW_EXPONENT = 0.73
_HIGH_EXPONENT = 0.66
# After a failed attempt, at least this share of the free bits is frozen. It doubles every time.
_FIRST_RELIEF_SHARE = 0.015
# After so many failures, the noise may be of a kind that hurts other levels than Gaussian noise
# does. This part of each further step is then spread evenly over all levels.
_DOUBTFUL_FAILURES = 2
_EVEN_PART = 0.7
# A back-off is searched for within this many dB either way, and found to this precision.
_MAX_BACKOFF_DB = 64.0
_BACKOFF_PRECISION_DB = 0.02


class DepthPredictor:
    """Predicts the depths at which one code decodes. Only one end of a link need know the result.

    Attributes:
        order: The code's order of freezing.
    """

    def __init__(self, code: Code) -> None:
        self.order = freezing_order(code)
        self._code = code
        self._unfrozen_bits = np.count_nonzero(~code.frozen, axis=1)
        self._gap = _GAP_AT_2048 * (code.n / 2048) ** _LENGTH_EXPONENT
        # Each level's capacity at each Es/N0 of the grid. A row is filled when it is first needed.
        self._capacities = np.full((len(GRID_DB), code.m), np.nan)

    def depths(self, channel: SnrDistribution) -> Depths:
        """The least depths at which about 99 codewords in 100 decode on this channel."""
        capacities = self._mean_capacities(channel)
        gaps = self._gap * capacities**_LOW_EXPONENT * (1 - capacities) ** _HIGH_EXPONENT
        excess_bits = np.rint(self._unfrozen_bits - self._code.n * (capacities - gaps))
        steps = np.ceil(excess_bits / self.order.step_bits)
        return tuple(steps.clip(0, self.order.full_depths).astype(int).tolist())

    def depths_after_failure(
        self, channel: SnrDistribution, depths: Depths, failures: int
    ) -> Depths:
        """The depths to try next, for codewords that are stuck at these.

        Args:
            channel: What the codewords met.
            depths: How far they are frozen.
            failures: How many earlier sets of known bits have not been enough. From the eighth on,
                all bits are asked for.
        """
        share = _FIRST_RELIEF_SHARE * 2**failures
        free_bits = int(self.order.free_bits(depths) * (1 - share))
        if failures >= _DOUBTFUL_FAILURES:
            depths = tuple(
                depth + math.ceil(min(share * _EVEN_PART, 1) * (full - depth))
                for depth, full in zip(depths, self.order.full_depths)
            )
        backoff_db = max(self.backoff_db(channel, free_bits, at_least=depths), 0.0)
        deeper = deeper_of(depths, self.depths(channel.lowered(backoff_db)))
        return deeper if self.order.free_bits(deeper) <= free_bits else self.order.full_depths

    def backoff_db(
        self, channel: SnrDistribution, free_bits: int, at_least: Depths | None = None
    ) -> float:
        """How much worse the channel must be for the prediction to leave `free_bits` or fewer.

        The result is negative if the prediction for the channel as it is leaves fewer already.
        With `at_least`, the prediction is first deepened to those depths.
        """
        floor = at_least or self.order.no_depths

        def is_enough(db: float) -> bool:
            depths = deeper_of(floor, self.depths(channel.lowered(db)))
            return self.order.free_bits(depths) <= free_bits

        # The search widens from 0, since each new Es/N0 costs an integral.
        low = -0.25
        high = 0.25
        while low > -_MAX_BACKOFF_DB and is_enough(low):
            low, high = 2 * low, low
        while high < _MAX_BACKOFF_DB and not is_enough(high):
            low, high = high, 2 * high
        while high - low > _BACKOFF_PRECISION_DB:
            middle = (low + high) / 2
            low, high = (low, middle) if is_enough(middle) else (middle, high)
        return high

    def _mean_capacities(self, channel: SnrDistribution) -> NDArray[np.float64]:
        shares = shares_on_grid(*channel)
        (rows,) = shares.nonzero()
        for row in rows[np.isnan(self._capacities[rows, 0])]:
            self._capacities[row] = self._capacities_at(GRID_DB[row])
        return np.asarray(shares[rows] @ self._capacities[rows]).clip(0, 1)

    def _capacities_at(self, esn0_db: float) -> NDArray[np.float64]:
        """For each level, 1 less its equivocation: the room for data and shaping bits together."""
        priors = label_priors(self._code)
        levels = multilevel_channel(
            self._code.labelled_points, 10 ** (-esn0_db / 10), priors
        ).levels
        entropies = 1.0 if priors is None else level_entropies(priors)
        return np.array([level.capacity for level in levels]) + 1 - entropies


@functools.lru_cache(32)
def depth_predictor(code: Code) -> DepthPredictor:
    """A code's `DepthPredictor`, which keeps the integrals that it has worked out."""
    return DepthPredictor(code)
