"""What follows a header. A `BurstReader` finds bursts, and leaves their payloads to this."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from ..packet.header import Header, HeaderFormat
from ..waveforms.interface import Demodulator
from .burst import Burst


class Announcement(NamedTuple):
    """The payload that a header announces.

    Attributes:
        symbol_count: Its length in complex symbols.
        min_symbols: How many of them must arrive for it to be worth decoding.
        preset: The name of its code, if that is a preset.
        read: Decodes it, given a demodulator that has all of its samples.
        has_few_pilots: Whether it is in the waveform's `with_few_pilots`.
    """

    symbol_count: int
    min_symbols: int
    preset: str | None
    read: Callable[[Demodulator], Burst]
    has_few_pilots: bool = False


class Refusal(NamedTuple):
    """Why a payload will not be read, as a `Burst`'s `problem` and `reason`."""

    problem: str
    reason: str


class PayloadReader(Protocol):
    """Knows what the headers of some kinds of burst mean."""

    header_format: HeaderFormat

    def why_unreadable(self, header: Header) -> str | None:
        """Why a header's version or kind is not one of those, or None if it is."""

    def announced_by(self, header: Header) -> Announcement | Refusal:
        """The payload that follows such a header, or why it cannot be read."""
