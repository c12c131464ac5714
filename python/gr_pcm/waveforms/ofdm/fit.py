"""What an estimator of the channel is given, and what it gives back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...dsp.arrays import Symbols


class ChannelFit(NamedTuple):
    """A channel's gain in every cell of a burst.

    Attributes:
        gains: In the shape of the grid.
        fitted_share: About how many complex numbers were fitted, over the number of known cells.
            The fit has taken that share of those cells' noise with it.
        error_share: The gains' mean squared error in the other cells, over the noise variance.
        frequency: The carrier offset that is left, in cycles an OFDM symbol.
    """

    gains: Symbols
    fitted_share: float
    error_share: float
    frequency: float


# For each carrier, a weight in inverse proportion to its noise. That of a typical one is 1.
CarrierWeights = NDArray[np.float64]
