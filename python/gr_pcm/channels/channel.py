"""What a channel is to the simulator and to the design."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments

# The power gain that stands in for zero. Such a symbol is as good as erased.
MIN_POWER_GAIN = 1e-9
MAX_POWER_GAIN = 1e9

# The distribution of a channel's gains is measured on this many frames of this many symbols.
_MEASURED_FRAMES = 1 << 12
_MEASURED_SYMBOLS = 1 << 8
# Fades deeper than this, as the natural logarithm of the power, are counted together.
_DEEPEST_FADE = -12.0


class FadingState(NamedTuple):
    """One depth of fade, and how often a symbol meets it.

    Attributes:
        power_gain: The squared magnitude of the channel's gain, as a ratio.
        probability: The share of all symbols that have this gain.

    Examples:
        >>> from gr_pcm.channels import Awgn
        >>> Awgn().fading_states()
        [FadingState(power_gain=1.0, probability=1.0)]
    """

    power_gain: float
    probability: float


class Channel:
    """A flat channel, y = h x + w, whose receiver knows each symbol's gain h.

    To make a channel of your own, subclass this and override `power_gains`, `noise` or both. Each
    is called once for each frame, and must take all its randomness from the generator that it is
    given. A simulation then gives the same counts on any number of workers.

    Eb/N0 is that of the channel at a power gain of 1, so a fading model should have that mean.

    The simulator uses both methods as they are. The design, the prediction and the limits see only
    `fading_states`: they take the noise to be Gaussian, and each symbol to fade on its own.

    Examples:
        >>> import gr_pcm
        >>> class Erasures(Channel):
        ...     def power_gains(self, random, n):
        ...         return random.random(n) > 0.25
        >>> round(gr_pcm.capacity("2pam", noise_var=0.01, channel=Erasures()), 2)
        0.75
    """

    @property
    def name(self) -> str:
        """What a result file calls the channel. By default it is the name of its class."""
        return type(self).__name__

    @property
    def label(self) -> str:
        """A few words for the title of a figure. By default they are `name`."""
        return self.name

    def power_gains(self, random: np.random.Generator, n: int) -> ArrayLike:
        """Draw the fading of one frame. By default there is none.

        Args:
            random: The frame's own generator.
            n: The number of symbols in the frame.

        Returns:
            The power gain |h|^2 of each symbol, from 0 to 1e9, with shape (n,). A single number
                is the gain of the whole frame.
        """
        return 1.0

    def noise(self, random: np.random.Generator, gaussian: NDArray[Any]) -> ArrayLike:
        """Draw the noise of one frame. By default it is Gaussian.

        Args:
            random: The frame's own generator.
            gaussian: Gaussian noise with shape (n,), which is complex if the symbols are. Each
                real or imaginary part has a variance of 1.

        Returns:
            The noise, with the shape and in the units of `gaussian`. The simulator scales it to
                the Eb/N0. The receiver is not told how it differs from `gaussian`.
        """
        return gaussian

    def fading_states(self, step: float = 0.5) -> list[FadingState]:
        """Describe the distribution of a symbol's power gain, for density evolution to sum over.

        By default this is a histogram of a million gains from `power_gains`, on a fixed seed.
        Override it if you know the distribution, or if fades rarer than that matter to you.

        Args:
            step: The widest spacing of the states, in the natural logarithm of the power.

        Returns:
            States whose probabilities add up to 1.
        """
        random = np.random.default_rng(0)
        frames = [drawn_gains(self, random, _MEASURED_SYMBOLS) for _ in range(_MEASURED_FRAMES)]
        log_gains = np.log(np.concatenate(frames))

        bins = np.rint((np.maximum(log_gains, _DEEPEST_FADE) - _DEEPEST_FADE) / step).astype(int)
        counts = np.bincount(bins)
        sums = np.bincount(bins, weights=log_gains)
        return [
            FadingState(math.exp(total / count), count / len(log_gains))
            for total, count in zip(sums.tolist(), counts.tolist())
            if count
        ]


def drawn_gains(channel: Channel, random: np.random.Generator, n: int) -> NDArray[np.float64]:
    """One frame of `channel.power_gains`, checked, with shape (n,) and with no zeros."""
    name = f"the power gains of {channel.name}"
    gains = arguments.array(name, channel.power_gains(random, n), "biuf", "real numbers")
    if gains.shape not in ((), (n,)):
        raise ValueError(f"{name} must have shape ({n},), not {gains.shape}")
    is_valid = (gains >= 0) & (gains <= MAX_POWER_GAIN)
    if not is_valid.all():
        raise arguments.refusal(name, f"from 0 to {MAX_POWER_GAIN:g}", gains[~is_valid][0])
    return np.maximum(gains, np.full(n, MIN_POWER_GAIN))


def drawn_noise(
    channel: Channel, random: np.random.Generator, gaussian: NDArray[Any]
) -> NDArray[Any]:
    """One frame of `channel.noise`, checked."""
    name = f"the noise of {channel.name}"
    if np.iscomplexobj(gaussian):
        noise = arguments.array(name, channel.noise(random, gaussian), "c", "complex numbers")
    else:
        noise = arguments.reals(name, channel.noise(random, gaussian))
    if noise.shape != gaussian.shape:
        raise ValueError(f"{name} must have shape {gaussian.shape}, not {noise.shape}")
    if not np.isfinite(noise).all():
        raise ValueError(f"{name} must be finite, and holds NaN or infinity")
    return noise
