"""Real symbols, two to a complex sample. Energy and noise_var are the same on either side."""

import math

import numpy as np
from numpy.typing import NDArray


def pack_iq(symbols: NDArray[np.floating]) -> NDArray[np.complex64]:
    """(..., n) symbols -> (..., n / 2) samples, with the even symbols on I."""
    return np.multiply(symbols, math.sqrt(0.5), dtype=np.float32, order="C").view(np.complex64)


def unpack_iq(samples: NDArray[np.complex64]) -> NDArray[np.float32]:
    """(..., n / 2) samples -> (..., n) symbols."""
    with np.errstate(over="ignore", invalid="ignore"):  # These become erasures.
        return samples.view(np.float32) * np.float32(math.sqrt(2))
