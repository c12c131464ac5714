"""Checks for the public edge. Each returns a clean value or raises a ValueError that names it."""

import math
import numbers
import os
import re
import reprlib
import sys
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

CHANNELS = ("awgn", "rayleigh")


def refusal(name: str, expected: str, value: object) -> ValueError:
    """The error for an argument that is not what was expected."""
    shown = value.item() if isinstance(value, np.generic) else value
    return ValueError(f"{name} must be {expected}, not {reprlib.repr(shown)}")


def integer(name: str, value: Any, lowest: int, highest: int | None = None) -> int:
    """A whole number within bounds."""
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not is_whole or value < lowest or (highest is not None and value > highest):
        span = f"of at least {lowest}" if highest is None else f"from {lowest} to {highest:,}"
        raise refusal(name, f"an integer {span}", value)
    return int(value)


def power_of_two(name: str, value: Any, highest: int) -> int:
    """One of 2, 4, 8, ... `highest`."""
    number = int(value) if isinstance(value, numbers.Integral) else 0
    if not 2 <= number <= highest or number.bit_count() != 1:
        raise refusal(name, f"a power of two from 2 to {highest:,}", value)
    return number


def real(name: str, value: Any, lowest: float, highest: float = math.inf) -> float:
    """A finite real number within bounds."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_real or not lowest <= value <= highest or value > sys.float_info.max:
        span = f"from {lowest:g} to {highest:g}" if highest < math.inf else f"of {lowest:g} or more"
        raise refusal(name, f"a finite number {span}", value)
    return float(value)


def noise_var(value: Any) -> float:
    """A noise variance. Zero is allowed, and means no noise."""
    return real("noise_var", value, 0)


def noise_vars(value: Any, shape: tuple[int, ...]) -> float | NDArray[Any]:
    """One noise variance, or an array that broadcasts to one for each symbol of `shape`."""
    if np.isscalar(value) or value is None or getattr(value, "ndim", 1) == 0:
        return noise_var(value)
    values = reals("noise_var", value)
    if (negative := values < 0).any():
        raise refusal("noise_var", "0 or more", values[negative][0])
    try:
        return np.broadcast_to(values, shape)
    except ValueError:
        raise ValueError(
            f"noise_var must be a number or one for each symbol, {shape}, not {values.shape}"
        ) from None


def ebn0_db(value: Any) -> float:
    """An Eb/N0 in decibels."""
    return real("ebn0_db", value, -200, 200)


def bler(value: Any) -> float:
    """A target block error rate."""
    return real("bler", value, 1e-12, 0.9)


def channel(value: Any) -> str:
    """The name of a channel."""
    return choice("channel", value, CHANNELS)


def flag(name: str, value: Any) -> bool:
    """True or False. Text is refused, since "False" would count as true."""
    if not isinstance(value, numbers.Integral | np.bool_) or value not in (0, 1):
        raise refusal(name, "True or False", value)
    return bool(value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    """One of a few names, as it is spelt there."""
    if (found := matching_choice(value, choices)) is None:
        raise refusal(name, "one of " + ", ".join(map(repr, choices)), value)
    return found


def matching_choice(value: Any, choices: Collection[str]) -> str | None:
    """The choice that text stands for, whatever its case, hyphens and spaces."""
    bare = {re.sub(r"[-_\s]", "", one): one for one in choices}
    return bare.get(re.sub(r"[-_\s]", "", value.lower())) if isinstance(value, str) else None


def path(value: Any) -> str | os.PathLike[str]:
    """The name of a file."""
    if not isinstance(value, str | os.PathLike) or value == "":
        raise refusal("path", "the name of a file", value)
    return value


def array(name: str, value: Any, kinds: str, expected: str) -> NDArray[Any]:
    """An array whose dtype is of one of NumPy's `kinds`, which `expected` puts in words."""
    try:
        values = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be an array of {expected} with rows of one length") from None
    if values.dtype.kind not in kinds:
        raise ValueError(f"{name} must hold {expected}, not values of dtype {values.dtype}")
    return values


def reals(name: str, value: Any) -> NDArray[Any]:
    """An array of real numbers."""
    return array(name, value, "iuf", "real numbers")


def bits(name: str, value: Any) -> NDArray[np.uint8]:
    """An array of zeros and ones, as bytes."""
    values = array(name, value, "biuf", "the numbers 0 and 1")
    if values.dtype.kind in "bu" and values.max(initial=0) <= 1:
        return values.astype(np.uint8, copy=False)
    wrong = (values != 0) & (values != 1)
    if wrong.any():
        raise refusal(name, "0 or 1", values[wrong][0])
    return values.astype(np.uint8)


def batch_shape(name: str, values: NDArray[Any], frame: tuple[int, ...]) -> tuple[int, ...]:
    """The leading axes of `values`, whose last axes must be one frame."""
    if values.shape[-len(frame) :] != frame:
        expected = ", ".join(map(str, frame))
        raise ValueError(f"{name} must have shape (..., {expected}), not {values.shape}")
    return values.shape[: -len(frame)]
