"""The flags for sound and for keying a radio, and the refusal of those that do not apply."""

import argparse
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..flowgraphs.endpoints import Endpoint
    from ..flowgraphs.sound_cards import Keying

_LEAD_SECONDS = 0.1
_TAIL_SECONDS = 0.1
_LIMIT_SECONDS = 120
_RADIO_FLAGS = ("--freq", "--gain", "--antenna", "--rx-gain", "--rx-antenna")
_KEYING_FLAGS = ("--rigctld", "--ptt-lead", "--ptt-tail", "--ptt-limit")


def add_keying_flags(parser: argparse.ArgumentParser) -> None:
    """Declare the flags that key a radio, in a group of their own."""
    group = parser.add_argument_group(
        "keying a voice radio (PTT)", "These are for --to audio:DEVICE."
    )
    group.add_argument(
        "--rigctld",
        metavar="[HOST:]PORT",
        help="key the transmitter through Hamlib's rigctld, whose usual port is 4532 "
        "(default: key nothing)",
    )
    for flag, words in (
        ("--ptt-lead", f"the least silence between keying and a burst (default: {_LEAD_SECONDS})"),
        ("--ptt-tail", f"the silence between a burst and the release (default: {_TAIL_SECONDS})"),
        ("--ptt-limit", f"release after this long, come what may (default: {_LIMIT_SECONDS})"),
    ):
        group.add_argument(flag, type=float, metavar="SECONDS", help=words)


def is_sound(options: argparse.Namespace) -> bool:
    """Whether --profile is one whose samples are sound."""
    from ..modem.profiles import profile_named

    return profile_named(options.profile).is_audio


def refuse_unused_flags(options: argparse.Namespace) -> None:
    """Refuse a flag that would have no effect with this --profile."""
    from ..modem.profiles import profile_named

    profile = profile_named(options.profile)
    unused: tuple[str, ...]
    if profile.is_audio:
        unused = ("--sps", "--symbol-rate", "--offset", *_RADIO_FLAGS)
        reason = "which is sound, of a fixed width and pitch"
    else:
        for flag in _given(options, ("--bit-rate", "--channel", *_KEYING_FLAGS)):
            raise ValueError(f"{flag} is for sound: give --profile ssb or --profile fm")
        unused = ("--sps", "--symbol-rate") if profile.is_ofdm else ()
        reason = "whose width follows --rate"
    for flag in _given(options, unused):
        raise ValueError(f"{flag} does not apply to --profile {profile.name}, {reason}")


def make_keying(options: argparse.Namespace, sink: "Endpoint") -> "Keying | None":
    """How the sink is to be keyed, or None if it is no sound card."""
    from .._support import arguments
    from ..blocks.keying import MAX_LEAD_SECONDS, MAX_LIMIT_SECONDS, MIN_LIMIT_SECONDS
    from ..flowgraphs.sound_cards import Keying
    from ..transports.addresses import SocketAddress

    if sink.kind != "audio":
        for flag in _given(options, _KEYING_FLAGS):
            raise ValueError(f"{flag} needs a sound card: give --to audio:DEVICE")
        return None
    if options.rigctld is not None:
        SocketAddress.parse("--rigctld", options.rigctld)
    elif options.ptt_limit is not None:
        raise ValueError("--ptt-limit needs --rigctld")

    def seconds(flag: str, default: float, lowest: float, highest: float) -> float:
        value = _value(options, flag)
        return default if value is None else arguments.real(flag, value, lowest, highest)

    return Keying(
        options.rigctld or "",
        seconds("--ptt-lead", _LEAD_SECONDS, 0, MAX_LEAD_SECONDS),
        seconds("--ptt-tail", _TAIL_SECONDS, 0, MAX_LEAD_SECONDS),
        seconds("--ptt-limit", _LIMIT_SECONDS, MIN_LIMIT_SECONDS, MAX_LIMIT_SECONDS),
    )


class DefaultNumber(int):
    """A flag's default, which can be told from the same number typed."""


def _value(options: argparse.Namespace, flag: str) -> Any:
    return getattr(options, flag.removeprefix("--").replace("-", "_"), None)


def _given(options: argparse.Namespace, flags: tuple[str, ...]) -> list[str]:
    return [flag for flag in flags if not isinstance(_value(options, flag), DefaultNumber | None)]
