"""From the name of a built-in channel to the channel."""

from dataclasses import fields
from typing import TypeGuard

from .._support import arguments
from . import models
from .channel import Channel
from .models import BuiltInChannel

BUILT_IN: dict[str, type[BuiltInChannel]] = {
    name.lower(): getattr(models, name) for name in models.__all__
}


def checked_channel(channel: object) -> Channel:
    """The channel that a `channel=` argument is, or names.

    >>> checked_channel("Rician:4")
    Rician(k_factor=4.0)
    """
    if isinstance(channel, Channel):
        return channel
    if isinstance(channel, type) and issubclass(channel, Channel):
        raise ValueError(f"channel must be an instance: write {channel.__name__}(...)")

    name, *parameters = (channel if isinstance(channel, str) else "").split(":")
    known_name = arguments.matching_choice(name, BUILT_IN)
    if known_name is None:
        expected = f"one of {', '.join(map(repr, name_forms()))}, or a gr_pcm.channels.Channel"
        raise arguments.refusal("channel", expected, channel)

    model = BUILT_IN[known_name]
    malformed = arguments.refusal("channel", f"written as {_name_form(known_name)}", channel)
    if len(parameters) != len(fields(model)):
        raise malformed
    try:
        numbers = [float(parameter) for parameter in parameters]
    except ValueError:
        raise malformed from None
    return model(*numbers)


def is_built_in(channel: Channel) -> TypeGuard[BuiltInChannel]:
    """Whether `channel.name` says all about the channel. It does not for a user's subclass."""
    return type(channel) in BUILT_IN.values()


def name_forms() -> list[str]:
    """How each built-in channel is written, for messages and help.

    >>> name_forms()[:3]
    ['awgn', 'rayleigh', 'rician:K_FACTOR']
    """
    return [_name_form(name) for name in BUILT_IN]


def _name_form(name: str) -> str:
    parameters = [field.name.upper() for field in fields(BUILT_IN[name])]
    return ":".join([name, *parameters])
