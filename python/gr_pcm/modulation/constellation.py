"""Constellations: 2^m real or complex points with a mean energy of 1."""

import math
import os
import re
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from .._support.integers import log2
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
_ALIASES = {"bpsk": "2psk", "qpsk": "4psk"}
_MIN_PROBABILITY = 1e-12


class _Ring(NamedTuple):
    """Points that are evenly spaced around a circle."""

    point_count: int
    radius: float
    first_angle_degrees: float


# These are DVB-S2's rings for rate 3/4.
_APSK_RINGS = {
    16: [_Ring(4, 1, 45), _Ring(12, 2.85, 15)],
    32: [_Ring(4, 1, 45), _Ring(12, 2.84, 15), _Ring(16, 5.27, 0)],
}


def constellation_points(constellation: Constellation) -> Points:
    """The points of a `Constellation` argument, checked and scaled to a mean energy of 1.

    >>> constellation_points("2pam")
    array([-1.,  1.])
    """
    return scale_to_unit_energy(unscaled_points(constellation))


def unscaled_points(constellation: Constellation) -> Points:
    """The points of a `Constellation` argument, checked but at the scale that they came in."""
    if isinstance(constellation, str):
        name = _standard_name(constellation)
        if name in NAMES:
            return _checked_points(_named_points(name))
        if not _is_path(constellation):
            expected = f"one of {', '.join(NAMES)}, a sequence of points or a file of them"
            raise arguments.refusal("constellation", expected, constellation)
    if isinstance(constellation, str | os.PathLike):
        return _checked_points(load_points(constellation))
    is_gnuradio_object = callable(getattr(constellation, "points", None))
    if is_gnuradio_object:
        if constellation.dimensionality() != 1:
            raise ValueError("a GNU Radio constellation must have a dimensionality of 1")
        return _checked_points(constellation.points())
    return _checked_points(constellation)


def scale_to_unit_energy(
    points: Points, probabilities: NDArray[np.float64] | None = None
) -> Points:
    """Scale points to a mean energy of 1, when they are sent with these probabilities or equally.

    Raises:
        ValueError: If two of the points are the same.
    """
    coordinates = points.view(np.float64)
    # Scaling by a power of two is exact, and keeps the squares from overflowing.
    _, exponent = math.frexp(np.abs(coordinates).max())
    coordinates = np.ldexp(coordinates, -exponent)
    weights = 1 / len(points) if probabilities is None else probabilities.repeat(dimensions(points))
    energy = math.fsum(coordinates * coordinates * weights)
    unit_points = (coordinates / math.sqrt(energy or 1)).view(points.dtype)

    duplicates = np.argwhere(np.triu(unit_points == unit_points[:, None], 1))
    if len(duplicates):
        first, second = duplicates[0]
        raise ValueError(f"points must be distinct, but {first} is repeated as {second}")
    # Points that are scaled already keep their last digit, so a saved code loads unchanged.
    return points if np.allclose(unit_points, points, rtol=1e-14, atol=0) else unit_points


def checked_probabilities(probabilities: Any, size: int) -> NDArray[np.float64]:
    """Check that an argument holds a probability for each of `size` points, and return them."""
    values = arguments.reals("probabilities", probabilities).astype(np.float64)
    is_valid = (
        values.shape == (size,)
        and np.all(values >= _MIN_PROBABILITY)
        and abs(values.sum() - 1) < 1e-6
    )
    if not is_valid:
        expected = f"{size} numbers of at least {_MIN_PROBABILITY} that add up to 1"
        raise arguments.refusal("probabilities", expected, values.tolist())
    return values


def constellation_name(points: Points) -> str:
    """The name of these points at any scale, or failing that a description like "8 real points"."""
    for name in NAMES:
        named = constellation_points(name)
        is_same_kind = named.shape == points.shape and named.dtype == points.dtype
        if is_same_kind and np.allclose(named, scale_to_unit_energy(points)):
            return name
    kind = "complex" if np.iscomplexobj(points) else "real"
    return f"{len(points)} {kind} points"


def dimensions(points: Points) -> int:
    """The real dimensions of a symbol: 2 for complex points, and 1 for real ones."""
    return 2 if points.dtype.kind == "c" else 1


def _is_path(text: str) -> bool:
    """Whether text that names no constellation was probably meant as a file."""
    return "." in text or "/" in text or os.path.isfile(text)  # noqa: PTH113 (it never raises)


def _standard_name(name: str) -> str:
    """Respell a name such as "PAM-8", "8 ASK" or "QPSK" in the manner of `NAMES`."""
    name = re.sub(r"[-_\s\u2010-\u2015]", "", name.lower()).replace("ask", "pam")
    if name in _ALIASES:
        return _ALIASES[name]
    return re.sub(r"^(\D+)(\d+)$", r"\2\1", name)


def _named_points(name: str) -> Points:
    """The unscaled points of one of `NAMES`."""
    family = name.lstrip("0123456789")
    size = int(name.removesuffix(family))
    if family == "pam":
        return np.arange(1 - size, size, 2)
    if family == "qam":
        return _qam_points(size)
    if family == "apsk":
        return _ring_points(_APSK_RINGS[size])
    return _ring_points([_Ring(size, radius=1, first_angle_degrees=0)])


def _qam_points(size: int) -> Points:
    """Square or cross QAM on the odd integers, ascending in I and then in Q."""
    is_square = log2(size) % 2 == 0
    # A cross is a larger square with a sixth of each side cut from its corners.
    side = math.isqrt(size) if is_square else math.isqrt(size * 9 // 8)
    corner_start = side if is_square else side * 2 // 3
    axis = range(1 - side, side, 2)
    return np.array(
        [complex(i, q) for i in axis for q in axis if min(abs(i), abs(q)) < corner_start]
    )


def _ring_points(rings: list[_Ring]) -> Points:
    """The points of each ring in turn, anticlockwise."""
    points = []
    for ring in rings:
        degrees = ring.first_angle_degrees + 360 * np.arange(ring.point_count) / ring.point_count
        points.append(ring.radius * np.exp(1j * np.radians(degrees)))
    # Sines differ in their last digit from one machine to another. Adding zero turns -0.0 into 0.0.
    return np.concatenate(points).round(12) + 0


def _checked_points(values: Any) -> Points:
    """Check that these are 2^m finite numbers, and return them in double precision."""
    points = arguments.array("points", values, "iufc", "real or complex numbers")
    points = points.astype(np.complex128 if np.iscomplexobj(points) else np.float64)
    if points.ndim != 1:
        raise ValueError(f"points must be a flat sequence, not an array of shape {points.shape}")
    arguments.power_of_two("the number of points", len(points), MAX_POINTS)
    if not np.isfinite(points).all():
        raise ValueError(f"point {np.argmin(np.isfinite(points))} is NaN or infinite")
    return points
