"""What is sent into a channel, for the purpose of its limits: a constellation, or a Gaussian."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.integers import log2
from ..modulation.constellation import (
    Constellation,
    Points,
    checked_probabilities,
    constellation_points,
    dimensions,
    scale_to_unit_energy,
)
from .densities import multilevel_channel
from .fading import Fading

_GAUSSIAN_DIMENSIONS = {"gaussian": 1, "complex-gaussian": 2}
# More than this would take an Eb/N0 beyond 200 dB.
_MAX_GAUSSIAN_BITS_PER_DIMENSION = 30


class Information(NamedTuple):
    """The mean of a symbol's information density in bits, and its variance in squared bits."""

    capacity: float
    dispersion: float


@dataclass(frozen=True, eq=False)
class DiscreteSignal:
    """Points with a mean energy of 1, and their probabilities, or None if those are equal."""

    points: Points
    probabilities: NDArray[np.float64] | None = None

    @property
    def dimension(self) -> int:
        """The real numbers in a symbol."""
        return dimensions(self.points)

    @property
    def max_bits(self) -> int:
        """The most bits that a symbol can carry."""
        return log2(len(self.points))

    def information(self, noise_var: float, fading: Fading) -> Information:
        """The capacity and the dispersion of a channel with this input."""
        channel = multilevel_channel(self.points, noise_var, self.probabilities, fading)
        return Information(channel.capacity, channel.dispersion)


@dataclass(frozen=True)
class GaussianSignal:
    """The best of all signals with a mean energy of 1, in one or two real dimensions."""

    dimension: int

    @property
    def max_bits(self) -> int:
        """The most bits that a symbol can carry."""
        return _MAX_GAUSSIAN_BITS_PER_DIMENSION * self.dimension

    def information(self, noise_var: float, fading: Fading) -> Information:
        """The capacity and the dispersion of a channel with this input.

        With s the faded signal-to-noise ratio, a real dimension has the capacity ln(1 + s) / 2.
        The dispersion is the variance of a symbol's capacity over the fades, plus
        (1 - E[1 / (1 + s)]^2) / 2 for each dimension.
        """
        power_gains, probabilities = np.array(fading.fine).T
        ratios = power_gains / noise_var
        capacities = self.dimension * np.log1p(ratios) / math.log(4)
        capacity = probabilities @ capacities
        from_fading = probabilities @ (capacities - capacity) ** 2

        # With q = E[s / (1 + s)], 1 - (1 - q)^2 is q (2 - q), which keeps its digits at small s.
        q = probabilities @ (ratios / (1 + ratios))
        from_noise = self.dimension * q * (2 - q) / (2 * math.log(2) ** 2)
        return Information(float(capacity), float(from_fading + from_noise))


Signal = DiscreteSignal | GaussianSignal


def signal_of(constellation: Constellation, probabilities: ArrayLike | None) -> Signal:
    """The signal of a constellation, or of the names "gaussian" and "complex-gaussian"."""
    if not isinstance(constellation, str) or constellation.lower() not in _GAUSSIAN_DIMENSIONS:
        return discrete_signal_of(constellation, probabilities)
    if probabilities is not None:
        raise ValueError("probabilities are for points, and not for a Gaussian signal")
    return GaussianSignal(_GAUSSIAN_DIMENSIONS[constellation.lower()])


def discrete_signal_of(
    constellation: Constellation, probabilities: ArrayLike | None
) -> DiscreteSignal:
    """The signal of a constellation, scaled so that the mean energy that is sent is 1."""
    points = constellation_points(constellation)
    if probabilities is None:
        return DiscreteSignal(points)
    checked = checked_probabilities(probabilities, len(points))
    return DiscreteSignal(scale_to_unit_energy(points, checked), checked)
