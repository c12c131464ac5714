"""Bits out: each path's data and CRC, and the choice among a frame's paths."""

import numpy as np
from numpy.typing import NDArray

from ...._support.jit import inlined
from ....simd.lowering import LANES
from ....simd.primitives import LARGEST, splat, unpacked
from ....simd.rows import Rows, peek, rows_of
from .plan import Plan
from .workspace import WORD, Paths


@inlined
def transform(words: Rows, count: int, width: int) -> None:
    """The polar transform of one level's `count` rows of words: codeword bits back to u."""
    for i in range(count * width):
        word = words[i]
        word = word ^ (word >> 1 & 0x5555)
        word = word ^ (word >> 2 & 0x3333)
        word = word ^ (word >> 4 & 0x0F0F)
        words[i] = word ^ (word >> 8 & 0x00FF)
    half = width
    while half < count * width:
        for start in range(0, count * width, 2 * half):
            for i in range(start, start + half):
                words[i] = words[i] ^ words[half + i]
        half *= 2


@inlined
def gather_data(u: Rows, plan: Plan, data: Rows, syndrome: Rows, width: int) -> None:
    """Pack the unfrozen bits into rows of `data`. `syndrome` is zero where the CRC holds."""
    positions, crc_terms = plan.data_positions, plan.crc_terms
    for v in range(width):
        low, high = splat(plan.crc_constant), splat(plan.crc_constant >> 16)
        for start in range(0, len(positions), WORD):
            packed = splat(0)
            for i in range(start, min(start + WORD, len(positions))):
                position = np.int64(positions[i])
                is_one = u[(position >> 4) * width + v] << (~position & WORD - 1) >> 15
                packed = packed | (is_one & 1 << i - start)
                low, high = low ^ (is_one & crc_terms[i]), high ^ (is_one & crc_terms[i] >> 16)
            data[start // WORD * width + v] = packed
        syndrome[v] = low | high


@inlined
def best_lane(paths: Paths, syndrome: Rows, frame: int, frames: int, lanes: int) -> int:
    """The frame's likeliest path that passes the CRC, or failing that, its likeliest."""
    best, least = frame, 4 * LARGEST
    for lane in range(frame, lanes, frames):
        cost = peek(paths.metric, lane) + (peek(syndrome, lane) != 0) * (LARGEST + 1)
        if cost < least and not peek(paths.spare, lane):
            best, least = lane, cost
    return best


@inlined
def copy_out(data: Rows, lane: int, width: int, bits: NDArray[np.uint8]) -> None:
    """The first of one lane's data bits, one to a byte."""
    vectors = len(bits) // LANES
    for i in range(vectors):
        low, high = data + 2 * i * width, data + (2 * i + 1) * width
        rows_of(bits)[i] = unpacked(peek(low, lane), peek(high, lane))
    for i in range(vectors * LANES, len(bits)):
        bits[i] = peek(data + i // WORD * width, lane) >> i % WORD & 1
