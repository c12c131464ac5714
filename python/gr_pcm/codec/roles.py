"""What each bit of u is for: the masks that `Code` is given, checked against each other."""

import numbers

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from .._support.hashed import hashed_bits
from ..polar.crc import crc_named
from ..polar.dependent import (
    MAX_DEPENDENT,
    Mask,
    Parities,
    convolution_parities,
    earlier_data,
    random_parities,
)
from ..polar.multilevel import MultilevelCode

MAX_N = 65_536
# So that a code file stays within the size that `load` reads.
_MOST_GIVEN_PARITIES = 1 << 23


def multilevel_code(
    m: int,
    n: int | None,
    frozen: ArrayLike,
    frozen_values: str | ArrayLike,
    crc: str | None,
    shaping: ArrayLike | None,
    dependent: ArrayLike | None,
    parities: str | int | ArrayLike,
) -> MultilevelCode:
    """The binary part of a `Code` with these arguments."""
    mask = _frozen_mask(frozen, m)
    values, length = _frozen_values(frozen_values, mask), mask.shape[1]
    name = f"n, for rows of {length} positions,"
    n = length if n is None else arguments.integer(name, n, length // 2 + 1, length)
    data = ~mask
    data[-1] &= ~_within("shaping", shaping, data[-1], "unfrozen positions of the last level")
    linked = _within("dependent", dependent, mask, "frozen positions")
    arguments.integer("the number of dependent bits", linked.sum(), 0, MAX_DEPENDENT)
    arrays = mask, values, data, linked, _parities(parities, data, linked)
    mask, values, data, linked, table = map(read_only, arrays)
    code = MultilevelCode(mask, values, crc_named(crc), n, data, linked, table)
    if code.loses_data:
        raise ValueError(
            f"frozen leaves data where n = {n} symbols cannot carry it: freeze either "
            f"the first or the last {length - n} positions of every level, to fixed values"
        )
    if code.k < 1:
        beside = f" beside the bits of {crc}" if crc else ""
        raise ValueError(
            f"frozen leaves {data.sum()} positions free, too few for a payload bit{beside}"
        )
    return code


def parity_rule(parities: str | int | ArrayLike) -> str | int | None:
    """The short form of sound parities, if they have one."""
    if isinstance(parities, numbers.Integral):
        return int(parities)
    return "random" if isinstance(parities, str) else None


def read_only(values: NDArray) -> NDArray:
    """A copy that cannot be made writable."""
    return np.frombuffer(values.tobytes(), values.dtype).reshape(values.shape)


def _frozen_mask(frozen: ArrayLike, m: int) -> Mask:
    mask = np.atleast_2d(arguments.bits("frozen", frozen))
    if mask.shape[:-1] != (m,):
        raise ValueError(f"frozen must have shape ({m}, n) for {1 << m} points, not {mask.shape}")
    arguments.power_of_two("the length of a row of frozen", mask.shape[1], MAX_N)
    return mask.astype(bool)


def _shaped_like(name: str, given: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.uint8]:
    values = np.array(arguments.bits(name, given), ndmin=len(shape))
    if values.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, not {values.shape}")
    return values


def _frozen_values(given: str | ArrayLike, mask: Mask) -> NDArray[np.uint8]:
    if not isinstance(given, str):
        return _shaped_like("frozen_values", given, mask.shape) & mask
    if arguments.choice("frozen_values", given, ("random", "zeros")) == "zeros":
        return np.zeros(mask.shape, np.uint8)
    return hashed_bits("frozen values", mask.shape) & mask


def _within(name: str, given: ArrayLike | None, allowed: Mask, words: str) -> Mask:
    if given is None:
        return np.zeros_like(allowed)
    mask = _shaped_like(name, given, allowed.shape).astype(bool)
    if np.any(mask & ~allowed):
        raise ValueError(f"{name} may mark only {words}")
    return mask


def _parities(given: str | int | ArrayLike, data: Mask, dependent: Mask) -> Parities:
    if isinstance(given, str):
        arguments.choice("parities", given, ("random",))
        return random_parities(data, dependent)
    if isinstance(given, numbers.Integral):
        polynomial = arguments.integer("parities, as a polynomial,", given, 2, (1 << 32) - 1)
        return convolution_parities(data, dependent, polynomial)
    size = dependent.sum() * data.sum()
    arguments.integer("the size of an array of parities", size, 0, _MOST_GIVEN_PARITIES)
    earlier = earlier_data(data, dependent)
    table = _shaped_like("parities", given, earlier.shape)
    if np.any(table & ~earlier):
        raise ValueError("parities makes a dependent bit depend on data that is decoded after it")
    return table
