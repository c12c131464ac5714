"""Real symbols, packed two to a complex sample.

They are scaled so that the mean energy and the noise variance are the same on either side.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .._support.integers import round_up


def pack_iq(symbols: NDArray[np.floating]) -> NDArray[np.complex64]:
    """Pack (..., n) real symbols into (..., n / 2) samples, with the even symbols on I.

    If n is odd, the last sample's Q is zero.
    """
    n = symbols.shape[-1]
    parts = np.zeros((*symbols.shape[:-1], round_up(n, 2)), np.float32)
    np.multiply(symbols, math.sqrt(0.5), out=parts[..., :n], dtype=np.float32)
    return parts.view(np.complex64)


def unpack_iq(samples: NDArray[np.complex64], n: int) -> NDArray[np.float32]:
    """Unpack (..., n / 2) samples into the (..., n) real symbols that `pack_iq` was given."""
    with np.errstate(over="ignore", invalid="ignore"):  # Such values become erasures.
        return samples.view(np.float32)[..., :n] * np.float32(math.sqrt(2))
