"""The --channel flag. It offers whatever `gr_pcm.channels` has, and knows no channel itself."""

import argparse
from collections.abc import Iterator
from typing import Any


class _ChannelChoices:
    """The flag's `choices`, which cannot be a list since a channel may have parameters."""

    def __iter__(self) -> Iterator[str]:
        from ..channels.names import name_forms

        return iter(name_forms())

    def __contains__(self, name: object) -> bool:
        from ..channels.names import checked_channel

        try:
            checked_channel(name)
        except ValueError:
            return False
        return True


def add_channel_flag(
    parser: Any, purpose: str, flag: str = "--channel", dest: str = "channel"
) -> None:
    """Add a flag whose value is the name of a channel. `purpose` begins its help."""
    choices = _ChannelChoices()
    parser.add_argument(
        flag,
        dest=dest,
        type=_parse_channel,
        choices=choices,
        default=_default_channel(),
        metavar="NAME",
        help=f"{purpose}, one of {', '.join(choices)} (default: %(default)s)",
    )


def channel_phrase(name: str) -> str:
    """Give the words " in " and the channel's label, or nothing for the default channel."""
    from ..channels.names import checked_channel

    return "" if name == _default_channel() else f" in {checked_channel(name).label}"


def _default_channel() -> str:
    """Give the name of the first built-in channel, which is the library's default too."""
    return next(iter(_ChannelChoices()))


def _parse_channel(text: str) -> str:
    """Check a channel's name, and return it in its usual spelling."""
    from ..channels.names import checked_channel

    try:
        return checked_channel(text).name
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
