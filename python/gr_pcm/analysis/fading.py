"""A channel as the analysis sees it: the depths of fade to sum over."""

from typing import NamedTuple

import numpy as np

from .._support import arguments
from ..channels.channel import MAX_POWER_GAIN, MIN_POWER_GAIN, Channel, FadingState
from ..channels.names import checked_channel

# Each state costs as much as the whole analysis of a channel with no fading.
MAX_STATES = 1000


class Fading(NamedTuple):
    """A channel's fading states: `fine` for predictions, and `coarse` for quick estimates."""

    fine: tuple[FadingState, ...]
    coarse: tuple[FadingState, ...]


def fading_of(channel: Channel | str) -> Fading:
    """Ask a channel, or the built-in one of this name, for its fading states, and check them."""
    model = checked_channel(channel)
    return Fading(fine=_checked_states(model, step=0.5), coarse=_checked_states(model, step=1.0))


def _checked_states(channel: Channel, step: float) -> tuple[FadingState, ...]:
    name = f"the fading states of {channel.name}"
    table = arguments.reals(name, channel.fading_states(step)).astype(np.float64)
    if table.ndim != 2 or table.shape[1] != 2 or not 1 <= len(table) <= MAX_STATES:
        raise ValueError(f"{name} must be 1 to {MAX_STATES:,} pairs of a gain and a probability")

    gains, probabilities = table.T
    if not np.all((gains >= 0) & (gains <= MAX_POWER_GAIN)):
        raise ValueError(f"{name} must have power gains from 0 to {MAX_POWER_GAIN:g}")
    if not np.all(probabilities >= 0) or not abs(probabilities.sum() - 1) < 1e-6:
        raise ValueError(f"{name} must have probabilities of 0 or more that add up to 1")
    return tuple(
        FadingState(max(gain, MIN_POWER_GAIN), probability) for gain, probability in table.tolist()
    )


NO_FADING = fading_of("awgn")
