"""The kinds of burst that the modem can send. Each joins a waveform to a header and a code."""

from dataclasses import dataclass

from .._support import arguments
from ..codec.code import Code, checked_code
from ..codec.stored import preset
from ..packet.header import STANDARD_HEADER, HeaderFormat
from ..waveforms.interface import Waveform
from ..waveforms.single_carrier.layout import STANDARD, BurstFormat
from ..waveforms.single_carrier.waveform import SingleCarrier


@dataclass(frozen=True)
class Profile:
    """All that the two ends of a link must agree on, besides their rates.

    Attributes:
        name: What `profile=` and `--profile` call it.
        purpose: What it is for, in a few words.
        preset: The name of its own code, which serves where none is given.
        header_format: How its header is packed and coded.
        burst_format: Its preamble, pilots and tail.
    """

    name: str
    purpose: str
    preset: str
    header_format: HeaderFormat
    burst_format: BurstFormat

    def code_or_own(self, code: Code | None) -> Code:
        """The code that a user has given, or for None the profile's own."""
        return preset(self.preset) if code is None else checked_code(code)

    def waveform(self, samples_per_symbol: int) -> Waveform:
        """Make the profile's waveform."""
        return SingleCarrier(samples_per_symbol, self.burst_format)


_PROFILES = (
    Profile(
        name="standard",
        purpose="files and streams",
        preset="paper",
        header_format=STANDARD_HEADER,
        burst_format=STANDARD,
    ),
)
PROFILES = {profile.name: profile for profile in _PROFILES}


def profile_named(name: str) -> Profile:
    """The profile that a user names, or a ValueError that lists those there are."""
    return PROFILES[arguments.choice("profile", name, PROFILES)]
