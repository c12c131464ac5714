"""A rateless two-way link, by hybrid ARQ with incremental freezing.

When a codeword fails, the receiver keeps its symbols and asks for its weakest bits. Those come in a
later burst, and are then frozen bits, so the kept symbols decode as a code of a lower rate.
docs/rateless.md explains the link, and docs/link-format.md specifies what it sends.

Examples:
    >>> from gr_pcm.harq import Station
    >>> station = Station(address=1, peer=2)
    >>> station.send(b"hello")
    >>> station.pending, station.transmit().dtype.name
    (1, 'complex64')
"""

from .authentication import load_key
from .compiling import warm_up
from .station import Station
from .stats import StationStats

__all__ = ["Station", "StationStats", "load_key", "warm_up"]
