"""Which lane is which path, and the rows that the kernel works in."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._support.integers import ceil_div, log2
from ...._support.jit import inlined
from ....modulation.bit_reversal import bit_reversal_permutation
from ....simd.lowering import LANES
from ....simd.primitives import INT16_MAX, Vector
from ....simd.rows import Rows, aligned_empty, rows_of
from ...multilevel import transform_length

# Codeword bits are packed, so that one lane of one row holds this many positions. Position p is
# bit `p & BIT_INDEX_MASK` of word `p >> WORD_SHIFT`.
WORD_BITS = 16
WORD_SHIFT = 4
BIT_INDEX_MASK = WORD_BITS - 1
# An arithmetic right shift by this spreads a lane's sign over all its bits.
SIGN_BIT = WORD_BITS - 1
# The number of rows that a long list permutes together. It divides WORD_BITS.
STAGING_ROWS = 8


class LaneLayout:
    """How frames and paths share a row: lane i holds a path of frame i % frames.

    A list is rounded up to a power of two, or above 32 to whole vectors. The lanes so added are
    *spare*: they never fork and are never chosen.

    Attributes:
        width: The vectors in a row.
        frames: The frames that share a row.
        constants: The first three fields of `Paths`, which never change, as an int16 array.
    """

    def __init__(self, list_size: int) -> None:
        self.width = ceil_div(list_size, LANES)
        lane = np.arange(self.width * LANES)
        if self.width == 1:
            lanes_per_frame = transform_length(list_size)
            self.frames = LANES // lanes_per_frame
            # The sorting network puts a frame's paths in bit-reversed order, with spares first.
            rank = bit_reversal_permutation(lanes_per_frame).repeat(self.frames)
            is_spare = rank < lanes_per_frame - list_size
            is_first_path = rank == lanes_per_frame - 1
        else:
            self.frames = 1
            is_spare = lane >= list_size
            is_first_path = lane == 0
        spare_mask = np.where(is_spare, -1, 0)
        initial_metric = np.where(is_first_path, 0, INT16_MAX)
        self.constants = np.array([lane, spare_mask, initial_metric], np.int16)


class LongList(NamedTuple):
    """The size of a list of more than 32 paths, and the number of vectors in its rows.

    For a short list the kernel takes None instead. numba then compiles the same source with a
    width of one, and leaves out the loops over a row's vectors.
    """

    size: int
    width: int


class Paths(NamedTuple):
    """The rows that hold the state of every path. The fields lie in memory in this order.

    Attributes:
        identity: Each lane's number.
        spare: A mask of the spare lanes.
        initial_metric: Zero for one path of each frame, and INT16_MAX for the others.
        metric: The path metric. It is a cost, so the likeliest path has the least.
        flip_metric: At a fork, the metric that each path would have if it went against its LLR.
        source: After a fork, the lane that each path came from.
        flipped: After a fork, a mask of the paths that went against their LLR.
        rival_log_odds: For the metric check of SC, those of the best path that was discarded.
        steps_per_bit: For that check, the fixed-point steps of an LLR of ln 2.
        origin: A row for each stage and then one for the level, with the lane that each path had
            when that stage's LLRs were last read, or when the level began.
        parities: For each dependent frozen bit, the XOR of its data bits so far, packed in words.
        llr: The LLRs of the current node at each stage. That of 2^s positions has the rows from
            2^s up to 2^(s + 1). Positive means 0.
        words: The codeword bits decided so far, level after level.
        staging: Scratch rows, for permuting a long list and for transposing soft values.
    """

    identity: Rows
    spare: Rows
    initial_metric: Rows
    metric: Rows
    flip_metric: Rows
    source: Rows
    flipped: Rows
    rival_log_odds: Rows
    steps_per_bit: Rows
    origin: Rows
    parities: Rows
    llr: Rows
    words: Rows
    staging: Rows


class Workspace:
    """The layout of `Paths` in memory, for m levels whose transforms have `length` positions.

    Attributes:
        field_starts: The index of the vector at which each field of `Paths` begins.
    """

    def __init__(self, layout: LaneLayout, m: int, length: int, parity_rows: int) -> None:
        padded_length = max(length, LANES)
        stage_count = log2(length) + 1
        row_counts = {
            "identity": 1,
            "spare": 1,
            "initial_metric": 1,
            "metric": 1,
            "flip_metric": 1,
            "source": 1,
            "flipped": 1,
            "rival_log_odds": 1,
            "steps_per_bit": 1,
            "origin": stage_count + 1,
            "parities": parity_rows,
            "llr": 2 * padded_length,
            "words": m * padded_length // WORD_BITS,
        }
        self.field_starts = np.cumsum([0, *row_counts.values()]) * layout.width

        vectors_to_permute = 2 * STAGING_ROWS * layout.width
        vectors_to_transpose = (layout.frames << m) + 1
        staging_vectors = max(vectors_to_permute, vectors_to_transpose)
        self._elements = int(self.field_starts[-1] + staging_vectors) * LANES
        self._constants = layout.constants.ravel()

    def allocate(self) -> NDArray[np.int16]:
        """Memory for one call of the kernel, which no other thread shares."""
        memory = aligned_empty(self._elements)
        memory[: len(self._constants)] = self._constants
        return memory


@inlined
def map_paths(memory: NDArray[np.int16], field_starts: NDArray[np.int64]) -> Paths:
    """Point each field of `Paths` at its place in a workspace's memory."""
    rows = rows_of(memory)
    return Paths(
        identity=rows + field_starts[0],
        spare=rows + field_starts[1],
        initial_metric=rows + field_starts[2],
        metric=rows + field_starts[3],
        flip_metric=rows + field_starts[4],
        source=rows + field_starts[5],
        flipped=rows + field_starts[6],
        rival_log_odds=rows + field_starts[7],
        steps_per_bit=rows + field_starts[8],
        origin=rows + field_starts[9],
        parities=rows + field_starts[10],
        llr=rows + field_starts[11],
        words=rows + field_starts[12],
        staging=rows + field_starts[13],
    )


@inlined
def row_width(long_list: Any) -> int:
    """The number of vectors in a row. For a short list it is a constant to the compiler."""
    if long_list is None:
        return 1
    return long_list.width


@inlined
def bit_mask(words: Rows, position: int, v: int, width: int) -> Vector:
    """A mask of the paths in vector `v` whose packed bit at `position` is 1."""
    word = words[(position >> WORD_SHIFT) * width + v]
    shift_to_sign = ~position & BIT_INDEX_MASK
    return (word << shift_to_sign) >> SIGN_BIT
