"""Which lane is which path, and the rows that the kernel works in."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._support.jit import inlined
from ....modulation.bit_reversal import bit_reversed
from ....simd.lowering import LANES
from ....simd.primitives import LARGEST
from ....simd.rows import Rows, aligned, rows_of

# Codeword bits are packed, so that one lane of one row holds this many positions.
WORD = 16
# Rows that a long list permutes together. It divides WORD.
STAGING_ROWS = 8


class Lanes:
    """How frames and paths share a row: lane i holds a path of frame i % frames.

    A list is rounded up to a power of two, or above 32 to whole vectors. The lanes so added are
    *spare*: they never fork and are never chosen.
    """

    def __init__(self, list_size: int) -> None:
        self.width = -(-list_size // LANES)
        if self.width == 1:
            paths = 1 << (list_size - 1).bit_length()
            self.frames = LANES // paths
            # The sorting network puts a frame's paths in bit-reversed order, with spares first.
            rank = bit_reversed(paths).repeat(self.frames)
            spare, first = rank < paths - list_size, rank == paths - 1
        else:
            self.frames = 1
            lane = np.arange(self.width * LANES)
            spare, first = lane >= list_size, lane == 0
        identity = np.arange(len(spare))
        self.constants = np.array([identity, -1 * spare, LARGEST * ~first], np.int16)


class LongList(NamedTuple):
    """What the kernel needs for a list of several vectors.

    For a short list it takes None instead. numba then compiles the same source with a width of
    one, and leaves out the loops over a row's vectors.
    """

    size: int
    width: int


class Paths(NamedTuple):
    """The kernel's rows. A metric is a cost, so the likeliest path has the least."""

    identity: Rows  # Each lane's number.
    spare: Rows  # A mask of the spare lanes.
    initial_metric: Rows  # Zero for one path of each frame, and LARGEST for the others.
    metric: Rows
    rival: Rows  # At a fork, each path's metric if it went against its LLR.
    source: Rows  # After a fork, the lane that each path came from,
    flipped: Rows  # and a mask of the paths that went against their LLR.
    origin: Rows  # For each stage and then the level: each path's lane when that began.
    parities: Rows  # For each dependent frozen bit, packed, the XOR of its data bits so far.
    llr: Rows  # The node of 2^s positions has rows 2^s to 2^(s+1). Positive means 0.
    words: Rows  # The codeword bits decided so far, level after level.
    staging: Rows


class Workspace:
    """The layout of `Paths` in memory. `starts` is the vector at which each field begins."""

    def __init__(self, lanes: Lanes, m: int, length: int, parity_rows: int) -> None:
        padded = max(length, LANES)
        rows = [1] * 7 + [length.bit_length() + 1, parity_rows, 2 * padded, m * padded // WORD]
        # Staging serves long lists, and the transposition of a level's soft values.
        staging = max(2 * STAGING_ROWS * lanes.width, (lanes.frames << m) + 1)
        self.starts = np.cumsum([0, *rows]) * lanes.width
        self._elements = int(self.starts[-1] + staging) * LANES
        self._constants = lanes.constants.ravel()

    def allocate(self) -> NDArray[np.int16]:
        """Memory for one call, which no other thread shares."""
        memory = aligned(self._elements)
        memory[: len(self._constants)] = self._constants
        return memory


@inlined
def paths_in(memory: NDArray[np.int16], starts: NDArray[np.int64]) -> Paths:
    rows = rows_of(memory)
    return Paths(
        rows + starts[0],
        rows + starts[1],
        rows + starts[2],
        rows + starts[3],
        rows + starts[4],
        rows + starts[5],
        rows + starts[6],
        rows + starts[7],
        rows + starts[8],
        rows + starts[9],
        rows + starts[10],
        rows + starts[11],
    )


@inlined
def row_width(long_list: Any) -> int:
    """Vectors in a row."""
    if long_list is None:
        return 1
    return long_list.width
