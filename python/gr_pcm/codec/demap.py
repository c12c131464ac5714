"""Received symbols to soft values."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from ..modulation.soft_values import soft_planes
from .code import Code, checked_code, label_priors

Variances = float | NDArray[np.floating]


class Framed(Protocol):
    """Whatever sends frames of n symbols."""

    @property
    def n(self) -> int: ...

    @property
    def is_complex(self) -> bool: ...


def demap(code: Code, received: ArrayLike, noise_var: ArrayLike) -> NDArray[np.float32]:
    """(..., n) received symbols -> (..., n, 2^m - 1) soft values.

    A symbol's values are the LLR of b1; of b2 for b1 = 0, 1; of b3 for b1b2 = 00, 01, 10, 11; and
    so on. Positive means 1. `noise_var` is a number, or an array with one for each symbol. A NaN
    or infinite entry of either array is an erasure, and gives zeros. So does a silent frame.
    """
    frames, variances, batch = received_frames(checked_code(code), received, noise_var)
    planes = soft_planes(code.labelled_points, frames, variances, label_priors(code))
    return np.ascontiguousarray(planes.swapaxes(1, 2)).reshape(*batch, code.n, planes.shape[1])


def received_frames(
    code: Framed, received: ArrayLike, noise_var: ArrayLike
) -> tuple[NDArray[Any], Variances, tuple[int, ...]]:
    """`received` and `noise_var` checked and shaped (frames, n), and the leading axes they had."""
    if code.is_complex:
        samples = arguments.array("received", received, "c", "complex numbers, as the points are")
    else:
        samples = arguments.reals("received", received)
    batch = arguments.batch_shape("received", samples, (code.n,))
    variances = arguments.noise_vars(noise_var, samples.shape)
    if isinstance(variances, np.ndarray):
        variances = variances.reshape(-1, code.n)
    return samples.reshape(-1, code.n), variances, batch
