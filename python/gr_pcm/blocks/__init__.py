"""The GNU Radio blocks. docs/blocks.md describes what they have in common."""

from .burst import burst_rx, burst_tx
from .channel import awgn_channel
from .errors import error_rate
from .receive import decoder, demapper, demapper_decoder
from .transmit import encoder, mapper

__all__ = [
    "awgn_channel",
    "burst_rx",
    "burst_tx",
    "decoder",
    "demapper",
    "demapper_decoder",
    "encoder",
    "error_rate",
    "mapper",
]
