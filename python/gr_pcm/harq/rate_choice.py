"""Choosing a frame's coding: which mother code, how deeply frozen, and how many codewords."""

from .._support.integers import ceil_div
from ..codec.code import Code
from ..codec.stored import preset
from ..packet.interleaving import symbols_per_codeword
from .codewords import Coding
from .frames import MAX_FRAME_BYTES, PIECE_HEAD_BYTES, TAG_BYTES
from .messages import MAX_CODEWORDS
from .prediction import depth_predictor
from .quality import GRID_DB, Quality, SnrDistribution

# The presets that a station sends and reads. One is chosen over those before it, which decode
# faster, only if it carries clearly more.
MOTHER_CODES = (
    *(f"k{k}-n2048" for k in (1024, 2048, 4096, 6144, 8192)),
    *(f"k{k}-n512" for k in (256, 512, 1024, 1536, 2048)),
    "k512-n4096",
    "k832-n14976",
    "k512-n16384",
)
_CLEARLY_MORE = 1.01
# A burst's room for data is never less than this, in symbols.
MIN_DATA_SYMBOLS = 1024
_MIN_FRAME_BYTES = TAG_BYTES + PIECE_HEAD_BYTES + 8
# About so many symbols go with any data, for the preamble, the header and the turn's message.
_OVERHEAD_SYMBOLS = 1000
# A frame holds at most about this many bits for each symbol of the room, so a burst at a higher
# rate is shorter. If the channel then drops, a few bursts at a low rate can carry its relief.
_MAX_BITS_A_SYMBOL = 5
# No more than this is gained by freezing the room that a short frame leaves.
_MAX_SPARE_DB = 6.0


def choose_coding(target: Quality, frame_bytes: int, max_symbols: int) -> Coding:
    """The coding that carries the most of a frame for its air time.

    Args:
        target: The channel on which it is to decode.
        frame_bytes: The length of a frame that would hold all that there is to send.
        max_symbols: The room for its codewords, which is at least `MIN_DATA_SYMBOLS`.
    """
    frame_bytes = min(max(frame_bytes, _MIN_FRAME_BYTES), MAX_FRAME_BYTES)
    channel = SnrDistribution.of_quality(target._replace(esn0_db=max(target.esn0_db, GRID_DB[0])))
    while (coding := _best_coding(channel, frame_bytes, max_symbols)) is None:
        channel = channel.lowered(-1.0)  # No frame fits at that rate, so relief must make it up.
    return _using_spare_room(coding, channel, frame_bytes)


def _best_coding(channel: SnrDistribution, frame_bytes: int, max_symbols: int) -> Coding | None:
    best = None
    best_yield = 0.0
    for name in MOTHER_CODES:
        coding = _coding_with(preset(name), channel, frame_bytes, max_symbols)
        bytes_a_symbol = min(coding.frame_bytes, frame_bytes) / (
            coding.symbol_count + _OVERHEAD_SYMBOLS
        )
        if coding.frame_bytes >= _MIN_FRAME_BYTES and bytes_a_symbol > _CLEARLY_MORE * best_yield:
            best = coding
            best_yield = bytes_a_symbol
    return best


def _coding_with(
    code: Code, channel: SnrDistribution, frame_bytes: int, max_symbols: int
) -> Coding:
    """As many codewords of one code as the frame needs, or as there is room for."""
    coding = Coding(code, depth_predictor(code).depths(channel), codewords=0)
    needed = ceil_div(8 * frame_bytes, max(coding.free_bits, 1))
    room = max_symbols // symbols_per_codeword(code)
    room = min(room, ceil_div(_MAX_BITS_A_SYMBOL * max_symbols, max(coding.free_bits, 1)))
    return coding._replace(codewords=min(needed, room, MAX_CODEWORDS))


def _using_spare_room(coding: Coding, channel: SnrDistribution, frame_bytes: int) -> Coding:
    """Freeze deeper, in whole decibels, for as long as the frame still fits."""
    predictor = depth_predictor(coding.code)
    for spare_db in range(1, int(_MAX_SPARE_DB) + 1):
        sturdier = coding._replace(depths=predictor.depths(channel.lowered(spare_db)))
        if sturdier.frame_bytes < frame_bytes:
            break
        coding = sturdier
    return coding
