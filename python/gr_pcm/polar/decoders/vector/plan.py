"""A code, worked out once into the tables that the kernel reads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....simd.lowering import LANES
from ....simd.primitives import LARGEST
from ...dependent import packed_terms
from ...multilevel import MultilevelCode
from ...transform import polar_transform
from .schedule import TALLY, schedule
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
    parity_terms: NDArray[np.int16]  # What each bit that is tallied adds to the parities' rows.


def plan_for(code: MultilevelCode, lanes: Lanes) -> Plan:
    """The plan for decoding `code` with these lanes."""
    length = max(code.length, LANES)
    padding = (0, 0), (0, length - code.length)
    steps = schedule(code.frozen, code.dependent, listing=lanes.frames < LANES)
    fixed_word = polar_transform(code.frozen_values)
    fixed_labels = np.zeros_like(fixed_word)
    for level in range(1, code.m):
        fixed_labels[level] = fixed_labels[level - 1] << 1 | fixed_word[level - 1]
    positions, crc_terms = code.read_out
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
        (positions // code.length * length + positions % code.length).astype(np.uint32),
        crc_terms,
        code.syndrome_form[1],
        _parity_terms(code, np.concatenate(steps)),
    )


def _parity_terms(code: MultilevelCode, steps: NDArray[np.int32]) -> NDArray[np.int16]:
    """A row for each unfrozen bit. A node is tallied by its codeword, so its terms are too."""
    of_data = packed_terms(code.parities, "<i2")
    terms = np.zeros((np.count_nonzero(~code.frozen), of_data.shape[1]), np.int16)
    terms[code.data[~code.frozen]] = of_data
    for _, stage, _, first in steps[steps[:, 0] == TALLY].tolist():
        node = terms[first : first + (1 << stage)]
        for half in 1 << np.arange(stage):
            pairs = node.reshape(-1, 2, half, terms.shape[1])
            pairs[:, 1] ^= pairs[:, 0]
    return terms
