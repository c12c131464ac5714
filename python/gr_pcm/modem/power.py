"""How a transmitter's `peak`, `mean_power_db` and `papr_db` together set its power."""

import math
from typing import NamedTuple

from .._support import arguments

# Below this, clipping spreads into the next channel faster than filtering takes it out.
MIN_PAPR_DB = 2
MAX_PAPR_DB = 30


class HeldPower(NamedTuple):
    """A power that is the same for every code.

    Attributes:
        mean: The mean squared magnitude of a burst's samples.
        max_magnitude: Peaks above this are limited.
    """

    mean: float
    max_magnitude: float


def held_power(peak: float, mean_power_db: float | None, papr_db: float | None) -> HeldPower | None:
    """Check a transmitter's arguments. With only a `peak`, the power is left to the code."""
    papr = math.inf
    if papr_db is not None:
        papr = 10 ** (arguments.real("papr_db", papr_db, MIN_PAPR_DB, MAX_PAPR_DB) / 10)
    if mean_power_db is None:
        return None if papr_db is None else HeldPower(peak**2 / papr, peak)

    mean_power_db = arguments.real("mean_power_db", mean_power_db, -150, 150)
    highest_db = 20 * math.log10(peak) - MIN_PAPR_DB
    if mean_power_db > highest_db:
        raise ValueError(
            f"the mean power must be {MIN_PAPR_DB} dB or more below that of the peak, {peak:g}, "
            f"so at most {math.floor(100 * highest_db) / 100:g} dB, not {mean_power_db:g}"
        )
    mean = 10 ** (mean_power_db / 10)
    return HeldPower(mean, min(peak, math.sqrt(mean * papr)))
