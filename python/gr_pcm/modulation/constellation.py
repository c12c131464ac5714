"""Constellations: 2^m real or complex points with a mean energy of 1."""

import math
import os
import re
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from .points_file import load_points

# float64, or complex128 for a constellation that takes both I and Q.
Points: TypeAlias = NDArray[Any]
# A name, a sequence of points, the path of a file of them, or a GNU Radio constellation object.
Constellation: TypeAlias = Any

MAX_POINTS = 256
NAMES = (
    *(f"{size}pam" for size in (2, 4, 8, 16, 32, 64)),
    *(f"{size}psk" for size in (2, 4, 8, 16, 32)),
    *(f"{size}qam" for size in (4, 16, 32, 64, 128, 256)),
    "16apsk",
    "32apsk",
)
# DVB-S2's rings for rate 3/4, as (points, radius, first angle in degrees).
_RINGS = {16: [(4, 1, 45), (12, 2.85, 15)], 32: [(4, 1, 45), (12, 2.84, 15), (16, 5.27, 0)]}


def constellation_points(constellation: Constellation) -> Points:
    """The points of a constellation, scaled to a mean energy of 1.

    >>> constellation_points("2pam")
    array([-1.,  1.])
    """
    return scaled(unscaled_points(constellation))


def unscaled_points(constellation: Constellation) -> Points:
    """The points as they were given, once checked."""
    if isinstance(constellation, str) and (name := _standard_name(constellation)) in NAMES:
        return _checked(_named(name))
    if isinstance(constellation, str) and not _is_path(constellation):
        expected = f"one of {', '.join(NAMES)}, a sequence of points or a file of them"
        raise arguments.refusal("constellation", expected, constellation)
    if isinstance(constellation, str | os.PathLike):
        return _checked(load_points(constellation))
    if callable(getattr(constellation, "points", None)):
        if constellation.dimensionality() != 1:
            raise ValueError("a GNU Radio constellation must have a dimensionality of 1")
        return _checked(constellation.points())
    return _checked(constellation)


def scaled(points: Points, probabilities: NDArray[np.float64] | None = None) -> Points:
    """To a mean energy of 1, when the points are sent with these probabilities or equal ones."""
    # Scaling by a power of two is exact, and keeps the squares from overflowing.
    parts = points.view(np.float64)
    tame = np.ldexp(parts, -math.frexp(np.abs(parts).max())[1])
    weights = 1 / len(points) if probabilities is None else probabilities.repeat(dimensions(points))
    result = (tame / math.sqrt(math.fsum(tame * tame * weights) or 1)).view(points.dtype)
    twins = np.argwhere(np.triu(result == result[:, None], 1))
    if len(twins):
        raise ValueError(f"points must be distinct, but {twins[0, 0]} is repeated as {twins[0, 1]}")
    # Points that are scaled already keep their last digit, so a saved code loads unchanged.
    return points if np.allclose(result, points, rtol=1e-14, atol=0) else result


def checked_probabilities(given: Any, size: int) -> NDArray[np.float64]:
    """One for each of `size` points."""
    values = arguments.reals("probabilities", given).astype(np.float64)
    if values.shape != (size,) or not np.all(values >= 1e-12) or not abs(values.sum() - 1) < 1e-6:
        expected = f"{size} numbers of at least 1e-12 that add up to 1"
        raise arguments.refusal("probabilities", expected, values.tolist())
    return values


def constellation_name(points: Points) -> str:
    """The name of these points at any scale, or failing that a few words on them."""
    for name in NAMES:
        named = constellation_points(name)
        is_alike = (named.shape, named.dtype) == (points.shape, points.dtype)
        if is_alike and np.allclose(named, scaled(points)):
            return name
    return f"{len(points)} {'complex' if np.iscomplexobj(points) else 'real'} points"


def dimensions(points: Points) -> int:
    """Real numbers in a symbol."""
    return 2 if np.iscomplexobj(points) else 1


def _is_path(text: str) -> bool:
    return "." in text or "/" in text or os.path.isfile(text)  # noqa: PTH113 (it never raises)


def _standard_name(name: str) -> str:
    name = re.sub(r"[-_\s\u2010-\u2015]", "", name.lower()).replace("ask", "pam")
    return {"bpsk": "2psk", "qpsk": "4psk"}.get(name, re.sub(r"^(\D+)(\d+)$", r"\2\1", name))


def _named(name: str) -> Points:
    family = name.lstrip("0123456789")
    size = int(name.removesuffix(family))
    if family == "pam":
        return np.arange(1 - size, size, 2)
    if family == "qam":
        # A cross is a larger square with a sixth of each side cut from its corners.
        side = math.isqrt(size) if size.bit_length() % 2 else math.isqrt(size * 9 // 8)
        axis, inner = range(1 - side, side, 2), side if side * side == size else side * 2 // 3
        return np.array([complex(i, q) for i in axis for q in axis if min(abs(i), abs(q)) < inner])
    rings = _RINGS[size] if family == "apsk" else [(size, 1, 0)]
    points = [
        radius * np.exp(1j * np.radians(first + 360 * np.arange(count) / count))
        for count, radius, first in rings
    ]
    # Sines differ in their last digit from one machine to another.
    return np.concatenate(points).round(12) + 0


def _checked(given: Any) -> Points:
    points = arguments.array("points", given, "iufc", "real or complex numbers")
    points = points.astype(np.complex128 if np.iscomplexobj(points) else np.float64)
    if points.ndim != 1:
        raise ValueError(f"points must be a flat sequence, not an array of shape {points.shape}")
    arguments.power_of_two("the number of points", len(points), MAX_POINTS)
    if not np.isfinite(points).all():
        raise ValueError(f"point {np.argmin(np.isfinite(points))} is NaN or infinite")
    return points
