"""How good a channel was during one burst: in full, and in the two numbers that a report holds."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..packet.interleaving import NoiseVar

# Each symbol's Es/N0 is placed on a grid, in dB.
GRID_DB: NDArray[np.float64] = np.arange(-25, 45.1, 0.5, dtype=np.float64)
# A smaller share of the symbols than this has no say in a prediction.
_NEGLIGIBLE_SHARE = 1e-5
# A smaller spread than this is a still channel, and a greater one is held to that.
_MIN_SPREAD_DB = 0.02
MAX_SPREAD_DB = 10.0
_NATS_PER_DB = math.log(10) / 10


class SnrDistribution(NamedTuple):
    """The Es/N0 that the symbols of a burst meet.

    Attributes:
        esn0_db: The values that occur.
        shares: How often each does. They add up to 1.
    """

    esn0_db: NDArray[np.float64]
    shares: NDArray[np.float64]

    @classmethod
    def of_noise(cls, noise_var: NoiseVar) -> "SnrDistribution":
        """Measure it, from one noise variance for all symbols or one for each."""
        esn0_db = -10 * np.log10(np.maximum(np.ravel(noise_var), 1e-12, dtype=float))
        if len(esn0_db) == 1:
            return cls(esn0_db, np.ones(1))
        return cls._from_shares(shares_on_grid(esn0_db, np.ones(len(esn0_db))))

    @classmethod
    def of_quality(cls, quality: "Quality") -> "SnrDistribution":
        """Model it as Nakagami fading, which ranges from none to Rayleigh's and beyond."""
        if quality.spread_db < _MIN_SPREAD_DB:
            return cls(np.array([quality.esn0_db]), np.ones(1))
        # The power gain has a gamma distribution. This is Thom's estimate of its shape.
        spread = quality.spread_db * _NATS_PER_DB
        shape = (1 + math.sqrt(1 + 4 * spread / 3)) / (4 * spread)
        gains_db = np.arange(-60, 15, 0.1)
        log_gains = gains_db * _NATS_PER_DB
        density = np.exp(shape * (log_gains - np.expm1(log_gains)))
        return cls._from_shares(shares_on_grid(quality.esn0_db + gains_db, density))

    def lowered(self, db: float) -> "SnrDistribution":
        """The same channel with this much more noise."""
        return self._replace(esn0_db=self.esn0_db - db)

    def quality(self) -> "Quality":
        """Sum it up in two numbers."""
        mean_db = 10 * math.log10(self.shares @ 10 ** (self.esn0_db / 10))
        spread_db = mean_db - float(self.shares @ self.esn0_db)
        return Quality(mean_db, min(max(spread_db, 0.0), MAX_SPREAD_DB))

    @classmethod
    def _from_shares(cls, shares: NDArray[np.float64]) -> "SnrDistribution":
        occurs = shares > _NEGLIGIBLE_SHARE
        return cls(GRID_DB[occurs], shares[occurs] / shares[occurs].sum())


class Quality(NamedTuple):
    """What a station reports of a burst that it has heard.

    Attributes:
        esn0_db: The mean Es/N0, in dB.
        spread_db: How far the mean of the symbols' decibels lies below that. It is 0 on a still
            channel, and 2.5 in Rayleigh fading.
    """

    esn0_db: float
    spread_db: float = 0.0


def shares_on_grid(
    esn0_db: NDArray[np.float64], weights: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Split each value's weight between its two neighbours in `GRID_DB`. The sum is 1."""
    places = np.interp(esn0_db, GRID_DB, np.arange(len(GRID_DB)))
    lower = np.minimum(places.astype(np.intp), len(GRID_DB) - 2)
    upper_weights = weights * (places - lower)
    totals = np.bincount(lower, weights - upper_weights, len(GRID_DB))
    totals += np.bincount(lower + 1, upper_weights, len(GRID_DB))
    return np.asarray(totals / totals.sum())
