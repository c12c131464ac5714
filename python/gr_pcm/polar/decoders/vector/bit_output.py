"""The decoder's output: each path's data and CRC, and the choice among a frame's paths."""

import numpy as np
from numpy.typing import NDArray

from ...._support.jit import inlined
from ....simd.lowering import LANES
from ....simd.primitives import INT16_MAX, splat, unpack_bits
from ....simd.rows import Rows, peek, rows_of
from .plan import Plan
from .workspace import WORD_BITS, Paths, bit_mask

# This exceeds any metric, so a path that fails the CRC ranks behind every path that passes.
_CRC_PENALTY = INT16_MAX + 1


@inlined
def transform_words(words: Rows, row_count: int, width: int) -> None:
    """Apply the polar transform in place to one level's words, which turns a codeword into u."""
    # The first four stages lie within a word.
    for i in range(row_count * width):
        word = words[i]
        word = word ^ ((word >> 1) & 0x5555)
        word = word ^ ((word >> 2) & 0x3333)
        word = word ^ ((word >> 4) & 0x0F0F)
        words[i] = word ^ ((word >> 8) & 0x00FF)
    half = width
    while half < row_count * width:
        for start in range(0, row_count * width, 2 * half):
            for i in range(start, start + half):
                words[i] = words[i] ^ words[half + i]
        half *= 2


@inlined
def gather_data(u: Rows, plan: Plan, data: Rows, syndrome: Rows, width: int) -> None:
    """Pack each path's unfrozen bits into words of `data`, and check its CRC.

    The row `syndrome` is set to zero in the lanes where the CRC holds.
    """
    positions = plan.output_positions
    crc_terms = plan.crc_terms
    for v in range(width):
        # A CRC has up to 32 bits, which take two vectors.
        crc_low = splat(plan.crc_constant)
        crc_high = splat(plan.crc_constant >> WORD_BITS)
        for start in range(0, len(positions), WORD_BITS):
            packed = splat(0)
            for i in range(start, min(start + WORD_BITS, len(positions))):
                is_one = bit_mask(u, np.int64(positions[i]), v, width)
                packed = packed | (is_one & (1 << (i - start)))
                crc_low = crc_low ^ (is_one & crc_terms[i])
                crc_high = crc_high ^ (is_one & (crc_terms[i] >> WORD_BITS))
            data[(start // WORD_BITS) * width + v] = packed
        syndrome[v] = crc_low | crc_high


@inlined
def best_lane(paths: Paths, syndrome: Rows, frame: int, frames: int, lane_count: int) -> int:
    """The lane of a frame's likeliest path that passes the CRC, or failing that, its likeliest."""
    best = frame
    best_cost = 2 * _CRC_PENALTY
    for lane in range(frame, lane_count, frames):
        penalty = _CRC_PENALTY if peek(syndrome, lane) != 0 else 0
        cost = peek(paths.metric, lane) + penalty
        if cost < best_cost and not peek(paths.spare, lane):
            best = lane
            best_cost = cost
    return best


@inlined
def copy_bits(data: Rows, lane: int, width: int, bits: NDArray[np.uint8]) -> None:
    """Fill `bits` with the first of one lane's packed data bits, one to a byte."""
    whole_vectors = len(bits) // LANES
    for i in range(whole_vectors):
        low_word = peek(data + 2 * i * width, lane)
        high_word = peek(data + (2 * i + 1) * width, lane)
        rows_of(bits)[i] = unpack_bits(low_word, high_word)
    for i in range(whole_vectors * LANES, len(bits)):
        word = peek(data + (i // WORD_BITS) * width, lane)
        bits[i] = (word >> (i % WORD_BITS)) & 1
