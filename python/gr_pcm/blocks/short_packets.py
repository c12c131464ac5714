"""The bit rate for the short packet that ends a file or a stream.

A bit rate counts the whole burst. A short packet has the same preamble and header as a full one, so
at the same bit rate it would get a faster and weaker mode, and be the first to be lost.
"""

from copy import copy

from ..modem import Transmitter
from ..modem.transmitter import MAX_BIT_RATE, MIN_BIT_RATE

# Short codewords are weaker, so a short packet gets this much more than its share of the time.
_MARGIN = 1.5


def sturdy_bit_rate(transmitter: Transmitter, length: int, full_length: int) -> float | None:
    """A bit rate at which a packet is as sturdy as a full one, if the transmitter has any."""
    if transmitter.bit_rate is None or length >= full_length:
        return transmitter.bit_rate
    fastest = copy(transmitter)
    fastest.bit_rate = MAX_BIT_RATE
    # Its share is taken of all that a full burst has beyond the shortest there is.
    shortest = fastest.burst_length(1) / transmitter.burst_length(full_length)
    share = min(_MARGIN * (shortest + (1 - shortest) * length / full_length), 1)
    return max(transmitter.bit_rate * length / full_length / share, MIN_BIT_RATE)
