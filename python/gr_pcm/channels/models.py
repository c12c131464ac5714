"""The built-in channels.

To add one, write its class here and put its name in `__all__`. It can then be imported from
`gr_pcm.channels`, and named in any `channel=` argument, in `--channel` and in a result file.
"""

import math
from dataclasses import astuple, dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from .channel import Channel, FadingState

__all__ = ["Awgn", "Rayleigh", "Rician"]

# Fading is integrated between these natural logarithms of the power gain: +11 dB and -44 dB.
_STRONGEST = 2.5
_WEAKEST = -10.1
# A fading state that is rarer than this is left out.
_NEGLIGIBLE_PROBABILITY = 1e-14


@dataclass(frozen=True)
class BuiltInChannel(Channel):
    """A channel in Gaussian noise whose gains are a function of standard normal samples.

    The simulator draws those for a whole batch at once. That is faster than a generator for each
    frame, and gives the same frames under every release of NumPy.

    The fields are the channel's parameters. Its name is that of its class in lower case, and then
    each parameter after a colon.
    """

    normals_per_symbol: ClassVar[int] = 0

    @property
    def name(self) -> str:
        """The text that stands for this channel in `channel=`, `--channel` and a result file."""
        parameters = [repr(value).removesuffix(".0") for value in astuple(self)]
        return ":".join([type(self).__name__.lower(), *parameters])

    def power_gains(self, random: np.random.Generator, n: int) -> ArrayLike:
        """Draw the power gains of one frame of n symbols from this generator."""
        normals = random.standard_normal((n, self.normals_per_symbol), np.float32)
        return self.gains_from_normals(normals)

    def gains_from_normals(self, normals: NDArray[np.float32]) -> NDArray[np.float32]:
        """Turn normal samples of shape (..., normals_per_symbol) into gains of shape (...)."""
        return np.ones(normals.shape[:-1], np.float32)


@dataclass(frozen=True)
class Awgn(BuiltInChannel):
    """Additive white Gaussian noise, with no fading. Its name is "awgn".

    Examples:
        >>> import gr_pcm
        >>> gr_pcm.capacity("gaussian", noise_var=1.0, channel=Awgn())
        0.5
    """

    @property
    def label(self) -> str:
        """The words for this channel in the title of a figure."""
        return "AWGN"

    def fading_states(self, step: float = 0.5) -> list[FadingState]:
        """Give the only state, which is a power gain of 1."""
        return [FadingState(power_gain=1.0, probability=1.0)]


@dataclass(frozen=True)
class Rayleigh(BuiltInChannel):
    """Rayleigh fading in Gaussian noise. Its name is "rayleigh".

    Each symbol has its own complex Gaussian gain, with a mean power of 1, and the receiver knows
    it. That models a link with no line of sight and a long interleaver.

    Examples:
        >>> import gr_pcm
        >>> round(gr_pcm.capacity("complex-gaussian", noise_var=1.0, channel=Rayleigh()), 2)
        0.86
    """

    normals_per_symbol: ClassVar[int] = 2

    @property
    def label(self) -> str:
        """The words for this channel in the title of a figure."""
        return "Rayleigh fading"

    def gains_from_normals(self, normals: NDArray[np.float32]) -> NDArray[np.float32]:
        """Take each pair of normal samples as the real and imaginary part of a symbol's gain."""
        return (normals[..., 0] ** 2 + normals[..., 1] ** 2) / 2

    def fading_states(self, step: float = 0.5) -> list[FadingState]:
        """Sample the exponential distribution of the power, at this step of its logarithm."""
        powers = _power_grid(step)
        return _states(powers, densities=np.exp(-powers))


@dataclass(frozen=True)
class Rician(BuiltInChannel):
    """Rician fading in Gaussian noise. Its name is "rician:K", such as "rician:4".

    Each symbol's gain is a fixed line-of-sight part plus its own complex Gaussian part. The mean
    power is 1, and the receiver knows each gain.

    Args:
        k_factor: The power of the line of sight over that of the scattered paths, as a ratio and
            not in dB, from 0 to 1e6. At 0 this is Rayleigh fading, and it tends to AWGN.

    Examples:
        >>> import gr_pcm
        >>> code = gr_pcm.design(k=64, n=64, constellation="4pam", channel=Rician(4))
        >>> gr_pcm.simulate(code, 20, channel=Rician(4), max_frames=100).points[0].frame_errors
        0
    """

    k_factor: float
    normals_per_symbol: ClassVar[int] = 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "k_factor", arguments.real("k_factor", self.k_factor, 0, 1e6))

    @property
    def label(self) -> str:
        """The words for this channel in the title of a figure."""
        return f"Rician fading, K = {self.k_factor:g}"

    def gains_from_normals(self, normals: NDArray[np.float32]) -> NDArray[np.float32]:
        """Take each pair of normal samples as the scattered part of a symbol's gain."""
        in_phase = normals[..., 0] + np.float32(math.sqrt(2 * self.k_factor))
        quadrature = normals[..., 1]
        return (in_phase**2 + quadrature**2) / np.float32(2 * (self.k_factor + 1))

    def fading_states(self, step: float = 0.5) -> list[FadingState]:
        """Sample the distribution of the power, at this step of its logarithm or a finer one."""
        from scipy.special import i0e  # It takes long to import.

        k = self.k_factor
        # A strong line of sight narrows the distribution, and the grid must narrow with it.
        deviation = math.sqrt(2 * k + 1) / (k + 1)
        powers = _power_grid(step * deviation)
        # The density is exp(-K - r^2) I0(2 r sqrt(K)), and i0e is I0 without its exponential.
        r = np.sqrt((k + 1) * powers)
        densities = np.exp(-((r - math.sqrt(k)) ** 2)) * i0e(2 * r * math.sqrt(k))
        return _states(powers, densities)


def _power_grid(step: float) -> NDArray[np.float64]:
    """Power gains at even steps of their logarithm, which integrates smooth densities well."""
    return np.exp(np.arange(_STRONGEST, _WEAKEST, -step))


def _states(powers: NDArray[np.float64], densities: NDArray[np.float64]) -> list[FadingState]:
    """The states of `_power_grid`, given the density of the power there up to a constant."""
    weights = powers * densities  # A step of the grid is as wide as its power.
    probabilities = weights / weights.sum()
    return [
        FadingState(power, probability)
        for power, probability in zip(powers.tolist(), probabilities.tolist())
        if probability > _NEGLIGIBLE_PROBABILITY
    ]
