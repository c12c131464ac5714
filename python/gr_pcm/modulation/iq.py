"""Real symbols, two to a complex sample. Energy and noise_var are the same on either side."""

import math

import numpy as np
from numpy.typing import NDArray


def pack_iq(symbols: NDArray[np.floating]) -> NDArray[np.complex64]:
    """(..., n) symbols -> (..., n / 2) samples, with the even symbols on I. Odd n gains a zero."""
    n = symbols.shape[-1]
    parts = np.zeros((*symbols.shape[:-1], n + n % 2), np.float32)
    np.multiply(symbols, math.sqrt(0.5), out=parts[..., :n], dtype=np.float32)
    return parts.view(np.complex64)


def unpack_iq(samples: NDArray[np.complex64], n: int) -> NDArray[np.float32]:
    """(..., n / 2) samples -> (..., n) symbols."""
    with np.errstate(over="ignore", invalid="ignore"):  # These become erasures.
        return samples.view(np.float32)[..., :n] * np.float32(math.sqrt(2))
