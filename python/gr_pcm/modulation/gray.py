"""Gray labelings, in which neighbouring points differ in one bit."""

import numpy as np
from numpy.typing import NDArray

from .constellation import Points

# Points that were rounded to three decimals still count as lying on their line or circle.
_TOLERANCE = 0.005


def gray_labeling(points: Points) -> NDArray[np.int64] | None:
    """The reflected Gray code along a line, around a circle, or along both axes of a grid.

    Other shapes give None. On a grid, the bits of I come before those of Q.
    """
    if not np.iscomplexobj(points):
        return _labeling(_gray(np.argsort(np.argsort(points))))
    gaps = (points - points[:, None])[np.triu_indices(len(points), 1)]
    # A grid's axes lie along its shortest gap. Turn it by the least angle that sets it straight.
    shortest = gaps[np.argmin(np.abs(gaps).round(9))]
    tilt = (np.angle(shortest) + np.pi / 4 + 1e-6) % (np.pi / 2) - np.pi / 4 - 1e-6
    straight = (points - points.mean()) * np.exp(-1j * tilt)
    column, row = _places(straight.real), _places(straight.imag)
    is_circle = np.ptp(np.abs(points - points.mean())) < _TOLERANCE
    is_grid = (column.max() + 1) * (row.max() + 1) == len(points)
    if is_circle and not (is_grid and len(points) == 4 and np.allclose(straight, points)):
        angles = np.angle((points - points.mean()) / (points[0] - points.mean()))
        return _labeling(_gray(np.argsort(np.argsort(angles.round(9) % (2 * np.pi)))))
    labels = _gray(column) * (row.max() + 1) + _gray(row)
    return _labeling(labels) if is_grid and len(set(labels)) == len(points) else None


def _gray(ranks: NDArray[np.integer]) -> NDArray[np.integer]:
    return ranks ^ (ranks >> 1)


def _labeling(labels: NDArray[np.integer]) -> NDArray[np.int64]:
    return np.argsort(labels).astype(np.int64)


def _places(coordinates: NDArray[np.float64]) -> NDArray[np.intp]:
    """For each coordinate, the number of distinct ones below it."""
    ascending = np.sort(coordinates)
    firsts = ascending[1:][np.diff(ascending) > _TOLERANCE]
    return np.searchsorted(firsts, coordinates, side="right")
