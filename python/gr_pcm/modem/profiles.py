"""The kinds of burst that the modem can send. Each joins a waveform to a header and a code."""

from dataclasses import dataclass
from typing import NamedTuple

from .._support import arguments
from ..codec.code import Code, checked_code
from ..codec.stored import preset
from ..packet.header import (
    SHORT_HEADER,
    STANDARD_HEADER,
    STANDARD_LINK_HEADER,
    WEAK_HEADER,
    HeaderFormat,
)
from ..waveforms.interface import Waveform
from ..waveforms.single_carrier.layout import SHORT, STANDARD, WEAK, BurstFormat
from ..waveforms.single_carrier.waveform import SingleCarrier


class Needs(NamedTuple):
    """What a profile needs, as docs/profiles.md says it was measured.

    Attributes:
        packet_bytes: The length of a typical packet.
        esn0_db: The Es/N0 at which 1% of those are lost, with the profile's own code.
        floor_esn0_db: The Es/N0 at which 1% of its preambles or headers are.
    """

    packet_bytes: int
    esn0_db: float
    floor_esn0_db: float


class LinkSettings(NamedTuple):
    """How the stations of a two-way link use a profile.

    Attributes:
        header_format: Their header, which is of version 2 and has the profile's header code.
        burst_symbols: The default for the longest transmission.
    """

    header_format: HeaderFormat
    burst_symbols: int


@dataclass(frozen=True)
class Profile:
    """All that the two ends of a link must agree on, besides their rates.

    Attributes:
        name: What `profile=` and `--profile` call it.
        purpose: What it is for, in a few words.
        preset: The name of its own code, which serves where none is given.
        header_format: How its header is packed and coded.
        burst_format: Its preamble, pilots and tail.
        needs: What `gr-pcm profiles` says of it.
        link: How a station uses it.
    """

    name: str
    purpose: str
    preset: str
    header_format: HeaderFormat
    burst_format: BurstFormat
    needs: Needs
    link: LinkSettings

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
        needs=Needs(packet_bytes=1000, esn0_db=7.1, floor_esn0_db=-1.4),
        link=LinkSettings(STANDARD_LINK_HEADER, burst_symbols=32_768),
    ),
    Profile(
        name="short",
        purpose="telemetry and acknowledgements",
        preset="k160-n224",
        header_format=SHORT_HEADER,
        burst_format=SHORT,
        needs=Needs(packet_bytes=16, esn0_db=5.7, floor_esn0_db=5.5),
        link=LinkSettings(SHORT_HEADER, burst_symbols=8192),
    ),
    Profile(
        name="weak",
        purpose="signals far below the noise",
        preset="k832-n14976",
        header_format=WEAK_HEADER,
        burst_format=WEAK,
        needs=Needs(packet_bytes=100, esn0_db=-9.3, floor_esn0_db=-11.5),
        link=LinkSettings(WEAK_HEADER, burst_symbols=131_072),
    ),
)
PROFILES = {profile.name: profile for profile in _PROFILES}


def profile_named(name: str) -> Profile:
    """The profile that a user names, or a ValueError that lists those there are."""
    return PROFILES[arguments.choice("profile", name, PROFILES)]
