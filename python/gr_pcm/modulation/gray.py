"""Gray labelings, in which neighbouring points differ in one bit."""

import numpy as np
from numpy.typing import NDArray

from .constellation import Points

# Points that were rounded to three decimals still count as lying on their line or circle.
_TOLERANCE = 0.005
# Distances and angles are rounded to this many decimals, so that every machine breaks ties alike.
_DECIMALS = 9


def gray_labeling(points: Points) -> NDArray[np.int64] | None:
    """The reflected Gray code along a line, around a circle, or along both axes of a grid.

    The result gives each label the index of its point. On a grid, the bits of I come before those
    of Q. Points of any other shape give None.
    """
    if not np.iscomplexobj(points):
        return _labeling_from(_gray_code(_ranks(points)))

    centred = points - points.mean()
    upright = centred * np.exp(-1j * _grid_tilt(points))
    column = _grid_indices(upright.real)
    row = _grid_indices(upright.imag)
    row_count = row.max() + 1
    is_grid = (column.max() + 1) * row_count == len(points)
    is_circle = np.ptp(np.abs(centred)) < _TOLERANCE
    # Four points may be both. An upright square is 4-QAM, and a tilted one is QPSK.
    is_upright_square = is_grid and len(points) == 4 and np.allclose(upright, points)

    if is_circle and not is_upright_square:
        angles = np.angle(centred / centred[0]).round(_DECIMALS) % (2 * np.pi)
        return _labeling_from(_gray_code(_ranks(angles)))
    labels = _gray_code(column) * row_count + _gray_code(row)
    if is_grid and len(set(labels)) == len(points):
        return _labeling_from(labels)
    return None


def _grid_tilt(points: Points) -> float:
    """The least angle, in radians, by which a grid of these points is turned from upright."""
    # A grid's axes lie along the shortest gap between two of its points.
    gaps = (points - points[:, None])[np.triu_indices(len(points), 1)]
    shortest = gaps[np.argmin(np.abs(gaps).round(_DECIMALS))]
    # The small offset takes a tilt of just 45 degrees the same way, whatever its rounding.
    return (np.angle(shortest) + np.pi / 4 + 1e-6) % (np.pi / 2) - np.pi / 4 - 1e-6


def _gray_code(numbers: NDArray[np.integer]) -> NDArray[np.integer]:
    return numbers ^ (numbers >> 1)


def _ranks(values: NDArray[np.float64]) -> NDArray[np.intp]:
    """Each value's place in ascending order."""
    return np.argsort(np.argsort(values))


def _labeling_from(labels: NDArray[np.integer]) -> NDArray[np.int64]:
    """Turn the label of each point into the point of each label."""
    return np.argsort(labels).astype(np.int64)


def _grid_indices(coordinates: NDArray[np.float64]) -> NDArray[np.intp]:
    """For each coordinate, the number of distinct ones below it."""
    ascending = np.sort(coordinates)
    line_starts = ascending[1:][np.diff(ascending) > _TOLERANCE]
    return np.searchsorted(line_starts, coordinates, side="right")
