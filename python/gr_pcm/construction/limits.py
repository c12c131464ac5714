"""What a channel allows: capacities, and the least Eb/N0 for a frame. The channel is Gaussian."""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments
from ..codec.code import MAX_N, noise_var_at
from ..modulation.constellation import Constellation, Points, constellation_points, dimensions
from ..modulation.labeling import labeling_of
from .densities import bit_levels, channel_of
from .evolution import bit_error_probabilities

# These stand for a constellation: the best of all signals, with as many dimensions as the points.
_GAUSSIAN = {"gaussian": np.zeros(0), "complex-gaussian": np.zeros(0, complex)}


def capacity(constellation: Constellation, noise_var: float) -> float:
    """Bits a symbol, with equally likely points or with "gaussian" or "complex-gaussian" input.

    >>> round(capacity("2pam", 1.0), 3), capacity("gaussian", 1.0)
    (0.486, 0.5)
    """
    return _moments(_input(constellation), _noise_var(noise_var))[0]


def level_capacities(
    constellation: Constellation, labeling: str | ArrayLike, noise_var: float
) -> tuple[float, ...]:
    """That of each level given the earlier ones. Whatever the labeling, they sum to `capacity`."""
    points = constellation_points(constellation)
    levels = channel_of(points[labeling_of(points, labeling)], _noise_var(noise_var)).levels
    return tuple(level.capacity for level in levels)


def bicm_capacity(
    constellation: Constellation, labeling: str | ArrayLike, noise_var: float
) -> float:
    """The capacity left to bit-interleaved coded modulation, which demaps each bit on its own."""
    points, variance = constellation_points(constellation), _noise_var(noise_var)
    return sum(bit.capacity for bit in bit_levels(points[labeling_of(points, labeling)], variance))


def shannon_limit(k: int, n: int, constellation: Constellation = "gaussian") -> float:
    """The Eb/N0 in dB at which `capacity` is k / n.

    >>> round(shannon_limit(512, 512), 2), round(shannon_limit(512, 512, "8pam"), 2)
    (1.76, 2.02)
    """
    return _least_ebn0_db(k, n, _input(constellation), lambda mean, _: n * mean)


def normal_approximation(
    k: int, n: int, constellation: Constellation = "gaussian", bler: float = 1e-3
) -> float:
    """About the least Eb/N0 in dB at which any code of k bits in n symbols has this error rate.

    It solves k = n C - sqrt(n V) Qinv(bler) + log2(n) / 2, and is rough below n = 100 or so.
    """
    quantile = NormalDist().inv_cdf(arguments.bler(bler))

    def carried(mean: float, dispersion: float) -> float:
        return n * mean + math.sqrt(n * dispersion) * quantile + math.log2(n) / 2

    return _least_ebn0_db(k, n, _input(constellation), carried)


def polar_rate(n: int, capacity: float, bler: float = 1e-3) -> float:
    """The greatest rate of a binary polar code under SC, on the 2-PAM channel of this capacity."""
    n, wanted = arguments.power_of_two("n", n, MAX_N), arguments.real("capacity", capacity, 0, 1)
    points = constellation_points("2pam")
    noise_db = _crossing(lambda db: _moments(points, 10 ** (-db / 10))[0] - wanted, -100, 20)
    level = channel_of(points, 10 ** (-noise_db / 10)).levels[0]
    survival = np.cumsum(np.log1p(-np.sort(bit_error_probabilities(level, n, True))))
    return int(np.count_nonzero(survival >= math.log1p(-arguments.bler(bler)))) / n


def _input(constellation: Constellation) -> Points:
    if isinstance(constellation, str) and constellation.lower() in _GAUSSIAN:
        return _GAUSSIAN[constellation.lower()]
    return constellation_points(constellation)


def _noise_var(value: float) -> float:
    return max(arguments.noise_var(value), 1e-24)


def _moments(points: Points, noise_var: float) -> tuple[float, float]:
    """The capacity and the dispersion."""
    if len(points):
        return channel_of(points, noise_var)[1:]
    parts, snr = dimensions(points), 1 / noise_var
    dispersion = snr * (snr + 2) / (2 * (snr + 1) ** 2 * math.log(2) ** 2)
    return parts * math.log1p(snr) / math.log(4), parts * dispersion


def _least_ebn0_db(
    k: int, n: int, points: Points, carried: Callable[[float, float], float]
) -> float:
    k, n = arguments.integer("k", k, 1, 1 << 40), arguments.integer("n", n, 1, 1 << 40)
    most = n * (len(points).bit_length() - 1 if len(points) else 30 * dimensions(points))
    if k > most:
        raise ValueError(f"k = {k} bits do not fit: n = {n} symbols hold {most} bits")

    def spare(ebn0_db: float) -> float:
        return carried(*_moments(points, noise_var_at(ebn0_db, k, n, points))) - k

    return _crossing(spare, -20, 200) if spare(200) > 1e-6 else math.inf


def _crossing(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a function passes zero, or the bound that it comes closest at."""
    from scipy.optimize import brentq  # It takes long to import.

    if rising(low) >= 0:
        return low
    return float(brentq(rising, low, high, xtol=1e-6)) if rising(high) > 0 else high
