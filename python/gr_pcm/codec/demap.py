"""Received symbols to soft values."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import arguments
from ..modulation.soft_values import soft_planes
from .code import Code, checked_code


def demap(code: Code, received: ArrayLike, noise_var: float) -> NDArray[np.float32]:
    """(..., n) received symbols -> (..., n, 2^m - 1) soft values.

    A symbol's values are the LLR of b1; of b2 for b1 = 0, 1; of b3 for b1b2 = 00, 01, 10, 11; and
    so on. Positive means 1. A NaN or infinite sample is an erasure, and gives zeros. So does a
    whole frame of silence.
    """
    frames, batch = received_frames(checked_code(code), received)
    planes = soft_planes(code.labelled_points, frames, arguments.noise_var(noise_var))
    return np.ascontiguousarray(planes.swapaxes(1, 2)).reshape(*batch, code.n, planes.shape[1])


def received_frames(code: Code, received: ArrayLike) -> tuple[NDArray[Any], tuple[int, ...]]:
    """`received` checked and shaped (frames, n), and the leading axes that it had."""
    samples = arguments.reals("received", received)
    batch = arguments.batch_shape("received", samples, (code.n,))
    return samples.reshape(-1, code.n), batch
