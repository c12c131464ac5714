"""Constellations: 2^m real points with a mean energy of 1."""

import math
import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import arguments

MAX_POINTS = 64
NAMES = ("2pam", "4pam", "8pam", "16pam", "32pam", "64pam")


def constellation_points(constellation: str | ArrayLike) -> NDArray[np.float64]:
    """The points of a named constellation, or the given points scaled to a mean energy of 1.

    >>> constellation_points("2pam")
    array([-1.,  1.])
    """
    if not isinstance(constellation, str):
        return _scaled(constellation)
    name = re.sub(r"[-_ ]", "", constellation.lower())
    if name not in NAMES:
        expected = f"one of {', '.join(NAMES)} or a sequence of real points"
        raise arguments.refusal("constellation", expected, constellation)
    size = int(name.removesuffix("pam"))
    return _scaled(np.arange(1 - size, size, 2))


def _scaled(given: ArrayLike) -> NDArray[np.float64]:
    points = arguments.reals("points", given).astype(np.float64)
    if points.ndim != 1:
        raise ValueError(f"points must be a flat sequence, not an array of shape {points.shape}")
    arguments.power_of_two("the number of points", len(points), MAX_POINTS)
    if not np.isfinite(points).all():
        raise ValueError("points must be finite, but one is NaN or infinite")
    if len(np.unique(points)) < len(points):
        raise ValueError("points must be distinct, but one is repeated")
    # Scaling by a power of two is exact, and keeps the squares from overflowing.
    tame = np.ldexp(points, -math.frexp(np.abs(points).max())[1])
    scaled = tame / math.sqrt(math.fsum(tame * tame) / len(tame))
    # Points that are scaled already keep their last digit, so a saved code loads unchanged.
    return points if np.allclose(scaled, points, rtol=1e-14, atol=0) else scaled
