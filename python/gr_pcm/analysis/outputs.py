"""The outputs of a channel, on a grid fine enough to integrate over."""

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ..modulation.constellation import Points, dimensions

# The grid is made of tiles this many standard deviations wide, laid only around the points.
_TILE = 3.0
# A turned grid lines up with no decision boundary, so its cells give many different LLRs.
_TURN = complex(0.85065080835204, 0.52573111211913)


def fades(channel: str, step: float = 0.5) -> list[tuple[float, float]]:
    """A symbol's gain in power, and how often it has it.

    Rayleigh fading makes the power exponential. Even steps in its logarithm integrate that well.
    """
    if channel == "awgn":
        return [(1.0, 1.0)]
    powers = np.exp(np.arange(2.5, -10.1, -step))
    shares = powers * np.exp(-powers)
    return list(zip(powers.tolist(), (shares / shares.sum()).tolist()))


def output_grid(
    points: Points, noise_var: float, cells_per_tile: int, tiles_around: int
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The points and the grid's cells, as rows of I and Q in units of the noise's deviation."""
    parts = dimensions(points)
    turned = (points * _TURN if parts == 2 else points) * math.sqrt(parts / noise_var)
    homes = np.floor(turned.real / _TILE) + 1j * np.floor(turned.imag / _TILE)
    tiles = np.unique(homes[:, None] + _square(np.arange(-tiles_around, tiles_around + 1), parts))
    cells = (tiles[:, None] + _square(np.arange(cells_per_tile) / cells_per_tile, parts)) * _TILE
    return np.c_[turned.real, turned.imag], cells.ravel().view(np.float64).reshape(-1, 2)


def joint_probabilities(
    points: Points, noise_var: float, channel: str = "awgn"
) -> NDArray[np.float64]:
    """Shape (points, outputs), on a coarse grid. Capacities from it are good to about 0.001."""
    return np.hstack(
        [share * _joint(points, noise_var / power) for power, share in fades(channel, 1)]
    )


def _joint(points: Points, noise_var: float) -> NDArray[np.float64]:
    fineness = 12 if dimensions(points) == 1 else 6 if len(points) <= 16 else 4
    centres, cells = output_grid(points, noise_var, fineness, 2)
    joint = np.array([np.exp(np.square(cells - centre).sum(axis=1) / -2) for centre in centres])
    joint = joint[:, joint.max(axis=0) > 1e-6]
    return np.ascontiguousarray(joint / joint.sum())


def _square(steps: NDArray[np.number], parts: int) -> NDArray[np.complex128]:
    return np.array([complex(*step) for step in product(steps.tolist(), repeat=parts)])
