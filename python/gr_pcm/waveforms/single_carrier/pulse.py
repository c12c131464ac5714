"""The pulse that carries each symbol."""

from ..._support import arguments
from ...dsp.root_raised_cosine import RootRaisedCosine

ROLL_OFF = 0.35
# The pulse is cut off this many symbols to either side of its peak.
FILTER_HALF_SPAN = 6


class Pulse(RootRaisedCosine):
    """The burst format's root raised cosine, at 2 to 16 samples a symbol."""

    def __init__(self, samples_per_symbol: int) -> None:
        sps = arguments.integer("samples_per_symbol", samples_per_symbol, 2, 16)
        super().__init__(sps, ROLL_OFF, FILTER_HALF_SPAN)
