"""What a channel allows: capacities, and the least Eb/N0 for a frame. The channel is Gaussian."""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from ..codec.code import noise_var_at
from ..codec.roles import MAX_N
from ..modulation.constellation import (
    Constellation,
    Points,
    checked_probabilities,
    constellation_points,
    dimensions,
    scaled,
)
from ..modulation.labeling import labeling_of
from .densities import Channel, bit_levels, channel_of
from .evolution import bit_error_probabilities

# These stand for a constellation: the best of all signals, with as many dimensions as the points.
_GAUSSIAN = {"gaussian": np.zeros(0), "complex-gaussian": np.zeros(0, complex)}


class _Signal(NamedTuple):
    """No points stand for a Gaussian signal, and no probabilities for equal ones."""

    points: Points
    probabilities: NDArray[np.float64] | None = None

    def ordered(self, order: NDArray[np.int64]) -> "_Signal":
        shares = None if self.probabilities is None else self.probabilities[order]
        return _Signal(self.points[order], shares)

    def through(self, noise_var: float) -> Channel:
        return channel_of(self.points, noise_var, self.probabilities)


def capacity(
    constellation: Constellation, noise_var: float, *, probabilities: ArrayLike | None = None
) -> float:
    """Bits a symbol, for some points or for "gaussian" or "complex-gaussian" input.

    Here and below, the points are equally likely unless given `probabilities`, such as a shaped
    code's. Either way they are scaled to a mean energy of 1.

    >>> round(capacity("2pam", 1.0), 3), capacity("gaussian", 1.0)
    (0.486, 0.5)
    """
    return _moments(_input(constellation, probabilities), _noise_var(noise_var))[0]


def level_capacities(
    constellation: Constellation,
    labeling: str | ArrayLike,
    noise_var: float,
    *,
    probabilities: ArrayLike | None = None,
) -> tuple[float, ...]:
    """That of each level given the earlier ones. Whatever the labeling, they sum to `capacity`."""
    signal = _signal(constellation, probabilities)
    channel = signal.ordered(labeling_of(signal.points, labeling)).through(_noise_var(noise_var))
    return tuple(level.capacity for level in channel.levels)


def bicm_capacity(
    constellation: Constellation, labeling: str | ArrayLike, noise_var: float
) -> float:
    """The capacity left to bit-interleaved coded modulation, which demaps each bit on its own."""
    points, variance = constellation_points(constellation), _noise_var(noise_var)
    return sum(bit.capacity for bit in bit_levels(points[labeling_of(points, labeling)], variance))


def shannon_limit(
    k: int,
    n: int,
    constellation: Constellation = "gaussian",
    *,
    probabilities: ArrayLike | None = None,
) -> float:
    """The Eb/N0 in dB at which `capacity` is k / n.

    >>> round(shannon_limit(512, 512), 2), round(shannon_limit(512, 512, "8pam"), 2)
    (1.76, 2.02)
    """
    return _least_ebn0_db(k, n, _input(constellation, probabilities), lambda mean, _: n * mean)


def normal_approximation(
    k: int,
    n: int,
    constellation: Constellation = "gaussian",
    bler: float = 1e-3,
    *,
    probabilities: ArrayLike | None = None,
) -> float:
    """About the least Eb/N0 in dB at which any code of k bits in n symbols has this error rate.

    It solves k = n C - sqrt(n V) Qinv(bler) + log2(n) / 2, and is rough below n = 100 or so.
    """
    quantile = NormalDist().inv_cdf(arguments.bler(bler))

    def carried(mean: float, dispersion: float) -> float:
        return n * mean + math.sqrt(n * dispersion) * quantile + math.log2(n) / 2

    return _least_ebn0_db(k, n, _input(constellation, probabilities), carried)


def polar_rate(n: int, capacity: float, bler: float = 1e-3) -> float:
    """The greatest rate of a binary polar code under SC, on the 2-PAM channel of this capacity."""
    n, wanted = arguments.power_of_two("n", n, MAX_N), arguments.real("capacity", capacity, 0, 1)
    signal = _signal("2pam", None)
    noise_db = _crossing(lambda db: _moments(signal, 10 ** (-db / 10))[0] - wanted, -100, 20)
    level = signal.through(10 ** (-noise_db / 10)).levels[0]
    survival = np.cumsum(np.log1p(-np.sort(bit_error_probabilities(level, n, True))))
    return int(np.count_nonzero(survival >= math.log1p(-arguments.bler(bler)))) / n


def _input(constellation: Constellation, probabilities: ArrayLike | None) -> _Signal:
    if not isinstance(constellation, str) or constellation.lower() not in _GAUSSIAN:
        return _signal(constellation, probabilities)
    if probabilities is not None:
        raise ValueError("probabilities are for points, and not for a Gaussian signal")
    return _Signal(_GAUSSIAN[constellation.lower()])


def _signal(constellation: Constellation, probabilities: ArrayLike | None) -> _Signal:
    points = constellation_points(constellation)
    if probabilities is None:
        return _Signal(points)
    shares = checked_probabilities(probabilities, len(points))
    return _Signal(scaled(points, shares), shares)


def _noise_var(value: float) -> float:
    return max(arguments.noise_var(value), 1e-24)


def _moments(signal: _Signal, noise_var: float) -> tuple[float, float]:
    """The capacity and the dispersion."""
    if len(signal.points):
        return signal.through(noise_var)[1:]
    parts, snr = dimensions(signal.points), 1 / noise_var
    dispersion = snr * (snr + 2) / (2 * (snr + 1) ** 2 * math.log(2) ** 2)
    return parts * math.log1p(snr) / math.log(4), parts * dispersion


def _least_ebn0_db(
    k: int, n: int, signal: _Signal, carried: Callable[[float, float], float]
) -> float:
    k, n = arguments.integer("k", k, 1, 1 << 40), arguments.integer("n", n, 1, 1 << 40)
    points = signal.points
    most = n * (len(points).bit_length() - 1 if len(points) else 30 * dimensions(points))
    if k > most:
        raise ValueError(f"k = {k} bits do not fit: n = {n} symbols hold {most} bits")

    def spare(ebn0_db: float) -> float:
        return carried(*_moments(signal, noise_var_at(ebn0_db, k, n, points))) - k

    return _crossing(spare, -20, 200) if spare(200) > 1e-6 else math.inf


def _crossing(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a function passes zero, or the bound that it comes closest at."""
    from scipy.optimize import brentq  # It takes long to import.

    if rising(low) >= 0:
        return low
    return float(brentq(rising, low, high, xtol=1e-6)) if rising(high) > 0 else high
