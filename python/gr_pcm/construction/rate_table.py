"""An estimate of the rate that a polar code reaches on a level, from the level's capacity alone."""

import numpy as np
from numpy.typing import NDArray

from ..analysis.densities import channel_of
from ..analysis.evolution import bit_error_probabilities
from ..polar.multilevel import transform_length
from .frame import worth

# Entry i of a table is for a capacity of i / UNITS.
UNITS = 1 << 20
_ANTIPODAL = np.array([-1.0, 1.0])
# The gap to capacity has much the same shape at any greater length, and the shape is what ranks.
_LONGEST = 1024


def rate_table(n: int, price: float) -> NDArray[np.float32]:
    """A level's `worth` for each symbol, taking it for a binary Gaussian channel."""
    length = min(transform_length(n), _LONGEST)
    levels = [channel_of(_ANTIPODAL, noise).levels[0] for noise in np.geomspace(100, 0.03, 40)]
    errors = np.array([bit_error_probabilities(level, length, True) for level in levels])
    capacities = [0, *(level.capacity for level in levels), 1]
    rates = [0, *(worth(errors, price) / length), 1]
    # Rounding leaves every machine with the same table.
    table = np.interp(np.arange(UNITS + 1) / UNITS, np.round(capacities, 9), np.round(rates, 6))
    return table.astype(np.float32)
