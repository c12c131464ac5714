"""The block error rate of SC decoding, and the Eb/N0 that a rate needs, by density evolution."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..codec.code import Code, checked_code, noise_var_at
from .evolution import bit_error_probabilities

# Thresholds are sought on a grid of Eb/N0, so that they do not depend on how the search went.
STEPS_PER_DB = 100
_LOWEST, _HIGHEST = -20 * STEPS_PER_DB, 200 * STEPS_PER_DB


def predict_bler(code: Code, ebn0_db: float) -> float:
    """The share of frames that min-sum SC decoding gets wrong on a Gaussian channel.

    This holds for pseudo-random frozen values, and a list does better. Bit errors are taken as
    independent, which errs on the safe side. Rates below about 1e-14 come out as 0.
    """
    noise_var = checked_code(code).noise_var(ebn0_db)
    return _bler(bit_error_probabilities(code.labelled_points, code.n, noise_var)[~code.frozen])


def _bler(errors: NDArray[np.float64]) -> float:
    return abs(math.expm1(np.log1p(-errors).sum()))


@dataclass(frozen=True)
class Frame:
    """What is to be carried: k payload bits and a CRC's, in n symbols."""

    k: int
    crc_bits: int
    n: int

    def bit_errors(self, labelled_points: NDArray[np.float64], ebn0_db: float) -> NDArray:
        """Shape (m, n): the error probability of each bit channel."""
        noise_var = noise_var_at(ebn0_db, self.k, self.n)
        return bit_error_probabilities(labelled_points, self.n, noise_var)

    def best_bler(self, labelled_points: NDArray[np.float64], ebn0_db: float) -> float:
        """The BLER of the best code for this Eb/N0."""
        errors = np.sort(self.bit_errors(labelled_points, ebn0_db), axis=None)
        return _bler(errors[: self.k + self.crc_bits])

    def threshold(
        self, labelled_points: NDArray[np.float64], target: float, guess_db: float | None = None
    ) -> float:
        """The Eb/N0 at which the best code's BLER is `target`, interpolated on the grid."""
        excess: dict[int, float] = {}  # By grid step: how far the BLER is above the target.
        step = round(STEPS_PER_DB * (self._rough_threshold() if guess_db is None else guess_db))
        low, high = _LOWEST, _HIGHEST
        while high - low > 1:
            step = min(max(step, low + 1), high - 1)
            bler = self.best_bler(labelled_points, step / STEPS_PER_DB)
            excess[step] = _straightened(bler) - _straightened(target)
            low, high = (step, high) if excess[step] > 0 else (low, step)
            step = _next_step(excess, low, high)
        above, below = excess.get(low, 0.0), excess.get(high, -1.0)
        return (low + above / (above - below)) / STEPS_PER_DB

    def _rough_threshold(self) -> float:
        """Shannon's limit, and a typical gap to it."""
        rate = (self.k + self.crc_bits) / self.n
        return 10 * math.log10((4**rate - 1) * self.n / (2 * self.k)) + 3


def _straightened(bler: float) -> float:
    """The log of the expected number of first errors, which is nearly straight in decibels."""
    return math.log(-math.log1p(-min(max(bler, 1e-16), 1 - 1e-16)))


def _next_step(excess: dict[int, float], low: int, high: int) -> int:
    """Where to look next: along the secant of the last two looks, or else between the bounds."""
    *earlier, last = excess
    slope = -4 / STEPS_PER_DB
    if earlier:
        slope = (excess[last] - excess[earlier[-1]]) / (last - earlier[-1])
    # Where the curve is flat, go twice as far as before.
    reach = max(3 * STEPS_PER_DB, 2 * abs(last - earlier[-1]) if earlier else 0)
    move = -excess[last] / slope if slope < 0 else math.copysign(reach, excess[last])
    step = round(last + min(max(move, -reach), reach))
    return step if low <= step <= high and len(excess) < 12 else (low + high) // 2
