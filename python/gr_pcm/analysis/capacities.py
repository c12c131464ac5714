"""Capacities: the bits a symbol that a channel carries with an unlimited frame length."""

from numpy.typing import ArrayLike

from .._support import arguments
from ..channels.channel import Channel
from ..modulation.constellation import Constellation, constellation_points
from ..modulation.labeling import labeling_of
from .densities import bicm_levels, multilevel_channel
from .fading import fading_of
from .signals import discrete_signal_of, signal_of

# This stands in for no noise at all.
_MIN_NOISE_VAR = 1e-24


def capacity(
    constellation: Constellation,
    noise_var: float,
    *,
    probabilities: ArrayLike | None = None,
    channel: Channel | str = "awgn",
) -> float:
    """Compute the capacity of a channel for a given input: its mutual information.

    Under fading this is the ergodic capacity, with the gains known at the receiver only.

    Args:
        constellation: A name such as "8pam", a sequence of points or a file of them. "gaussian"
            and "complex-gaussian" stand for the best of all real or complex signals. Points are
            scaled so that the mean energy that is sent is 1.
        noise_var: The mean squared magnitude of a noise sample.
        probabilities: How often each point is sent, such as a shaped code's `probabilities`. By
            default the points are uniform, that is, equally likely.
        channel: A channel from `gr_pcm.channels`, your own, or a name such as "rayleigh".

    Returns:
        The capacity in bits a symbol.

    Examples:
        >>> import gr_pcm
        >>> round(gr_pcm.capacity("2pam", noise_var=1.0), 3)
        0.486
        >>> gr_pcm.capacity("gaussian", noise_var=1.0)
        0.5
    """
    signal = signal_of(constellation, probabilities)
    return signal.information(_checked_noise_var(noise_var), fading_of(channel)).capacity


def level_capacities(
    constellation: Constellation,
    labeling: str | ArrayLike,
    noise_var: float,
    *,
    probabilities: ArrayLike | None = None,
    channel: Channel | str = "awgn",
) -> tuple[float, ...]:
    """Compute the capacity of each bit level, given the levels that are decoded before it.

    Whatever the labeling, they add up to `capacity`. That is the chain rule of mutual information.

    Args:
        constellation: A name such as "8pam", a sequence of points or a file of them.
        labeling: "set-partition", "gray", or the index of each label's point.
        noise_var: The mean squared magnitude of a noise sample, for a mean symbol energy of 1.
        probabilities: How often each point is sent. By default the points are equally likely.
        channel: A channel from `gr_pcm.channels`, your own, or a name such as "rayleigh".

    Returns:
        One capacity for each level, in decoding order and in bits a symbol.

    Examples:
        >>> import gr_pcm
        >>> levels = gr_pcm.level_capacities("8pam", "set-partition", noise_var=0.15)
        >>> [round(level, 2) for level in levels]
        [0.05, 0.39, 0.95]
    """
    signal = discrete_signal_of(constellation, probabilities)
    order = labeling_of(signal.points, labeling)
    priors = None if signal.probabilities is None else signal.probabilities[order]
    levels = multilevel_channel(
        signal.points[order], _checked_noise_var(noise_var), priors, fading_of(channel)
    ).levels
    return tuple(level.capacity for level in levels)


def bicm_capacity(
    constellation: Constellation,
    labeling: str | ArrayLike,
    noise_var: float,
    *,
    channel: Channel | str = "awgn",
) -> float:
    """Compute the capacity that is left to bit-interleaved coded modulation (BICM).

    BICM demaps each bit of a label on its own, so it loses what the bits say about each other.
    The points are equally likely.

    Args:
        constellation: A name such as "8pam", a sequence of points or a file of them.
        labeling: "gray", "set-partition", or the index of each label's point.
        noise_var: The mean squared magnitude of a noise sample, for a mean symbol energy of 1.
        channel: A channel from `gr_pcm.channels`, your own, or a name such as "rayleigh".

    Returns:
        The sum of the bits' capacities, in bits a symbol.

    Examples:
        >>> import gr_pcm
        >>> loss = gr_pcm.capacity("8pam", 0.15) - gr_pcm.bicm_capacity("8pam", "gray", 0.15)
        >>> round(loss, 2)
        0.07
    """
    points = constellation_points(constellation)
    variance = _checked_noise_var(noise_var)
    levels = bicm_levels(points[labeling_of(points, labeling)], variance, fading_of(channel))
    return sum(level.capacity for level in levels)


def _checked_noise_var(noise_var: float) -> float:
    return max(arguments.noise_var(noise_var), _MIN_NOISE_VAR)
