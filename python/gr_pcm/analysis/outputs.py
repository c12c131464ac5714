"""The outputs of a channel, on a grid that is fine enough to integrate over."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..modulation.constellation import Points, dimensions
from .fading import NO_FADING, Fading

# The grid is made of tiles this many standard deviations wide, laid only around the points.
_TILE_WIDTH = 3.0
# A rotated grid lines up with no decision boundary, so its cells give many different LLRs.
_ROTATION = complex(0.85065080835204, 0.52573111211913)
# The coarse grid drops an output that is less likely than this under every point.
_NEGLIGIBLE_LIKELIHOOD = 1e-6


class OutputGrid(NamedTuple):
    """A constellation and the outputs around it, as rows of I and Q in noise deviations."""

    points: NDArray[np.float64]
    cells: NDArray[np.float64]


def output_grid(
    points: Points, noise_var: float, *, cells_per_tile: int, tiles_around: int
) -> OutputGrid:
    """Lay tiles around each point, and cut each side of a tile into `cells_per_tile` cells."""
    dimension = dimensions(points)
    rotated = points * _ROTATION if dimension == 2 else points
    scaled = rotated * math.sqrt(dimension / noise_var)

    home_tiles = np.floor(scaled.real / _TILE_WIDTH) + 1j * np.floor(scaled.imag / _TILE_WIDTH)
    neighbours = _lattice(np.arange(-tiles_around, tiles_around + 1), dimension)
    tiles = np.unique(home_tiles[:, None] + neighbours)

    within_tile = _lattice(np.arange(cells_per_tile) / cells_per_tile, dimension)
    cells = ((tiles[:, None] + within_tile) * _TILE_WIDTH).ravel()
    return OutputGrid(points=_as_rows(scaled), cells=_as_rows(cells))


def joint_probabilities(
    points: Points, noise_var: float, fading: Fading = NO_FADING
) -> NDArray[np.float64]:
    """The probability of each point together with each output, with shape (points, outputs).

    An output is a depth of fade and a cell of a coarse grid. Capacities from this table are good
    to about 0.001 bit.
    """
    tables = [
        state.probability * _joint_without_fading(points, noise_var / state.power_gain)
        for state in fading.coarse
    ]
    return np.hstack(tables)


def _joint_without_fading(points: Points, noise_var: float) -> NDArray[np.float64]:
    if dimensions(points) == 1:
        cells_per_tile = 12
    elif len(points) <= 16:
        cells_per_tile = 6
    else:
        cells_per_tile = 4
    grid = output_grid(points, noise_var, cells_per_tile=cells_per_tile, tiles_around=2)

    squared_distances = [np.square(grid.cells - point).sum(axis=1) for point in grid.points]
    likelihoods = np.exp(np.array(squared_distances) / -2)
    likelihoods = likelihoods[:, likelihoods.max(axis=0) > _NEGLIGIBLE_LIKELIHOOD]
    return np.ascontiguousarray(likelihoods / likelihoods.sum())


def _lattice(coordinates: NDArray[np.number], dimension: int) -> NDArray[np.complex128]:
    """These coordinates along the real line, or every pair of them in the complex plane."""
    return np.array([complex(*parts) for parts in product(coordinates.tolist(), repeat=dimension)])


def _as_rows(values: Points) -> NDArray[np.float64]:
    return np.column_stack([values.real, values.imag])
