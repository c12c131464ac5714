"""Checks of the arguments of public functions.

Each returns the value in a plain type, or raises a ValueError. Where a check takes a `name`, that
is what the message calls the argument.
"""

import math
import numbers
import os
import re
import reprlib
import sys
import warnings
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

_NAME_SEPARATORS = re.compile(r"[-_\s]")


def refusal(name: str, expected: str, value: object) -> ValueError:
    """Make the error for an argument that is not what was expected."""
    shown = value.item() if isinstance(value, np.generic) else value
    return ValueError(f"{name} must be {expected}, not {reprlib.repr(shown)}")


def integer(name: str, value: Any, lowest: int, highest: int | None = None) -> int:
    """Check for an integer from `lowest` to `highest`, both included. A bool is refused."""
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not is_whole or value < lowest or (highest is not None and value > highest):
        span = f"of at least {lowest}" if highest is None else f"from {lowest} to {highest:,}"
        raise refusal(name, f"an integer {span}", value)
    return int(value)


def power_of_two(name: str, value: Any, highest: int) -> int:
    """Check for a power of two from 2 to `highest`."""
    number = int(value) if isinstance(value, numbers.Integral) else 0
    if not 2 <= number <= highest or number.bit_count() != 1:
        raise refusal(name, f"a power of two from 2 to {highest:,}", value)
    return number


def real(name: str, value: Any, lowest: float, highest: float = math.inf) -> float:
    """Check for a finite real number from `lowest` to `highest`, both included."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_real or not lowest <= value <= highest or value > sys.float_info.max:
        span = f"from {lowest:g} to {highest:g}" if highest < math.inf else f"of {lowest:g} or more"
        raise refusal(name, f"a finite number {span}", value)
    return float(value)


def noise_var(value: Any) -> float:
    """Check a noise variance. Zero is allowed, and means no noise."""
    return real("noise_var", value, 0)


def noise_vars(value: Any, shape: tuple[int, ...]) -> float | NDArray[Any]:
    """Check one noise variance, or an array of them, which is broadcast to the symbols' shape."""
    if type(value) is float and 0 <= value < math.inf:  # The usual case, and a receiver's.
        return value
    if np.isscalar(value) or value is None or getattr(value, "ndim", 1) == 0:
        return noise_var(value)
    values = reals("noise_var", value)
    negative = values < 0
    if negative.any():
        raise refusal("noise_var", "0 or more", values[negative][0])
    per_frame = f"One for each frame has the shape {(*shape[:-1], 1)}"
    try:
        per_symbol = np.broadcast_to(values, shape)
    except ValueError:
        raise ValueError(
            f"noise_var must be a number or one for each symbol, {shape}, not {values.shape}. "
            f"{per_frame}"
        ) from None

    could_be_per_frame = values.shape == shape[-1 - values.ndim : -1]
    if could_be_per_frame and values.shape[-1] > 1:
        warnings.warn(
            f"noise_var of shape {values.shape} is read as one for each of a frame's {shape[-1]} "
            f"symbols, but there are as many frames. {per_frame}, and the shape "
            f"{(1, *values.shape)} keeps this reading with no warning",
            stacklevel=4,  # The caller of `decode` or `demap`.
        )
    return per_symbol


def decibels(name: str, value: Any) -> float:
    """Check a signal-to-noise ratio in decibels."""
    return real(name, value, -200, 200)


def ebn0_db(value: Any) -> float:
    """Check an Eb/N0 in decibels."""
    return decibels("ebn0_db", value)


def bler(value: Any) -> float:
    """Check a target block error rate."""
    return real("bler", value, 1e-12, 0.9)


def flag(name: str, value: Any) -> bool:
    """Check for True or False. Text is refused, since "False" would count as true."""
    if not isinstance(value, numbers.Integral | np.bool_) or value not in (0, 1):
        raise refusal(name, "True or False", value)
    return bool(value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    """Check for one of a few names, and return it as it is spelt in `choices`."""
    found = matching_choice(value, choices)
    if found is None:
        raise refusal(name, "one of " + ", ".join(map(repr, choices)), value)
    return found


def matching_choice(value: Any, choices: Collection[str]) -> str | None:
    """Find the choice that a text stands for, whatever its case, hyphens and spaces, or give None.

    >>> matching_choice("Set partition", ["gray", "set-partition"])
    'set-partition'
    """
    if not isinstance(value, str):
        return None
    by_bare_name = {_NAME_SEPARATORS.sub("", name): name for name in choices}
    return by_bare_name.get(_NAME_SEPARATORS.sub("", value.lower()))


def path(value: Any) -> str | os.PathLike[str]:
    """Check for the name of a file. A number is refused, which `open` would take for a handle."""
    if not isinstance(value, str | os.PathLike) or value == "":
        raise refusal("path", "the name of a file", value)
    return value


def array(name: str, value: Any, kinds: str, expected: str) -> NDArray[Any]:
    """Check for an array of certain kinds of dtype, which `expected` puts in words.

    `kinds` has NumPy's letters: b for bool, i and u for integers, f for float and c for complex.
    """
    try:
        values = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be an array of {expected} with rows of one length") from None
    if values.dtype.kind not in kinds:
        raise ValueError(f"{name} must hold {expected}, not values of dtype {values.dtype}")
    return values


def reals(name: str, value: Any) -> NDArray[Any]:
    """Check for an array of real numbers."""
    return array(name, value, "iuf", "real numbers")


def bits(name: str, value: Any) -> NDArray[np.uint8]:
    """Check for an array of zeros and ones, and return it with one byte for each."""
    values = array(name, value, "biuf", "the numbers 0 and 1")
    if values.dtype.kind in "bu" and values.max(initial=0) <= 1:
        return values.astype(np.uint8, copy=False)
    wrong = (values != 0) & (values != 1)
    if wrong.any():
        raise refusal(name, "0 or 1", values[wrong][0])
    return values.astype(np.uint8)


def batch_shape(name: str, values: NDArray[Any], frame: tuple[int, ...]) -> tuple[int, ...]:
    """Check that the last axes of `values` have the shape `frame`, and return the leading ones."""
    if values.shape[-len(frame) :] != frame:
        expected = ", ".join(map(str, frame))
        raise ValueError(f"{name} must have shape (..., {expected}), not {values.shape}")
    return values.shape[: -len(frame)]
