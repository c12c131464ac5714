"""A code, worked out once into the tables that the kernel reads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...simd.lowering import LANES
from ...simd.primitives import LARGEST
from ..multilevel import MultilevelCode
from ..transform import polar_transform
from .schedule import schedule
from .workspace import WORD, Lanes


class Plan(NamedTuple):
    """Levels shorter than a vector are padded to its length.

    The frozen values add one fixed word to every codeword. With that word taken out of the soft
    values, through `signs` and `fixed_labels`, the kernel decodes a code that is frozen to zeros.
    """

    frames: int  # Decoded together.
    n: int  # Positions that were sent.
    stages: int  # log2 of the transform's length.
    planes: int  # Soft values of a symbol.
    blocks: int  # Vectors in a plane of soft values.
    words: int  # Rows of a level's packed bits.
    steps: NDArray[np.int32]
    level_starts: NDArray[np.int64]  # Where each level's steps begin, and where the last end.
    resolution: NDArray[np.float64]  # For each level, the steps that its mean soft value takes.
    unsent: NDArray[np.int16]  # For each level, the LLR of the positions from n on.
    signs: NDArray[np.int16]  # These also turn the convention round, so that positive means 0.
    fixed_labels: NDArray[np.uint8]  # For each level, the fixed word's bits on the earlier ones.
    data_positions: NDArray[np.uint32]
    crc_terms: NDArray[np.uint32]
    crc_constant: int


def plan_for(code: MultilevelCode, lanes: Lanes) -> Plan:
    """The plan for decoding `code` with these lanes."""
    length = max(code.length, LANES)
    padding = (0, 0), (0, length - code.length)
    steps = schedule(code.frozen, listing=lanes.frames < LANES)
    fixed_word = polar_transform(code.frozen_values)
    fixed_labels = np.zeros_like(fixed_word)
    for level in range(1, code.m):
        fixed_labels[level] = fixed_labels[level - 1] << 1 | fixed_word[level - 1]
    return Plan(
        lanes.frames,
        code.n,
        code.length.bit_length() - 1,
        (1 << code.m) - 1,
        -(-code.n // LANES),
        length // WORD,
        np.concatenate(steps),
        np.cumsum([0, *map(len, steps)]),
        # A low-rate level adds up many small LLRs, and so needs more room above them.
        np.minimum(512, 1024 * np.sqrt(np.sum(~code.frozen, axis=1) / code.n)),
        (LARGEST * code.shortened).astype(np.int16),
        np.pad(np.where(fixed_word, 1, -1), padding).astype(np.int16),
        fixed_labels,
        np.flatnonzero(np.pad(~code.frozen, padding)).astype(np.uint32),
        *code.syndrome_form,
    )
