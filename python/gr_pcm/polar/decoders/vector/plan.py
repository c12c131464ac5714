"""A code, worked out once into the tables that the kernel reads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._support.integers import ceil_div, log2
from ....simd.lowering import LANES
from ....simd.primitives import INT16_MAX
from ...dependent import packed_terms
from ...multilevel import MultilevelCode
from ...transform import polar_transform
from .schedule import UPDATE_PARITIES, make_schedule
from .workspace import WORD_BITS, LaneLayout

# The mean soft value of a level of rate R takes this many fixed-point steps, times sqrt(R). A
# low-rate level adds up many small LLRs, and so needs more room above them.
_RESOLUTION_PER_ROOT_RATE = 1024
_MAX_RESOLUTION = 512


class Plan(NamedTuple):
    """All that the kernel knows of a code. Levels shorter than a vector are padded to its length.

    The frozen values add one fixed word to every codeword, so the code is a coset of the one that
    is frozen to zeros. The kernel takes that *coset word* out of the soft values, through `signs`
    and `coset_labels`, and decodes the code that is frozen to zeros.

    Attributes:
        frames: The frames that are decoded together.
        n: The positions of a level that were sent.
        stages: The base-2 logarithm of the transform's length.
        planes: The soft values of a symbol, 2^m - 1. A *plane* is one of them for all n symbols.
        vectors_per_plane: The vectors that hold a plane.
        words_per_level: The rows that hold a level's packed bits.
        steps: The schedule of all levels, with a row for each step.
        level_starts: The step at which each level begins, and lastly the number of steps.
        resolution: For each level, the fixed-point steps that its mean soft value should take.
        unsent_llr: For each level, the LLR of the positions from n on.
        signs: For each level and position, the factor of 1 or -1 that takes the coset word out.
            It also turns the convention round, so that a positive LLR means 0.
        coset_labels: For each level and position, the coset word's bits on the earlier levels.
        output_positions: Where in u the bits are that the decoder gives out, in their order.
        crc_terms: What each of those bits adds to the CRC's syndrome.
        crc_constant: The sum of those terms when the CRC holds.
        parity_terms: For each unfrozen bit, what it adds to each row of the parities.
        check_metric: Whether a frame is ok only if its answer is plausible too.
    """

    frames: int
    n: int
    stages: int
    planes: int
    vectors_per_plane: int
    words_per_level: int
    steps: NDArray[np.int32]
    level_starts: NDArray[np.int64]
    resolution: NDArray[np.float64]
    unsent_llr: NDArray[np.int16]
    signs: NDArray[np.int16]
    coset_labels: NDArray[np.uint8]
    output_positions: NDArray[np.uint32]
    crc_terms: NDArray[np.uint32]
    crc_constant: int
    parity_terms: NDArray[np.int16]
    check_metric: bool


def make_plan(code: MultilevelCode, layout: LaneLayout, *, check_metric: bool) -> Plan:
    """Work out the tables for decoding `code` with this layout of the lanes."""
    padded_length = max(code.length, LANES)
    level_steps = make_schedule(
        code.frozen, code.dependent, has_list=layout.frames < LANES, check_metric=check_metric
    )
    steps = np.concatenate(level_steps)
    rates = np.sum(~code.frozen, axis=1) / code.n

    coset_word = polar_transform(code.frozen_values)
    signs = np.pad(np.where(coset_word, 1, -1), ((0, 0), (0, padded_length - code.length)))
    coset_labels = np.zeros_like(coset_word)
    for level in range(1, code.m):
        coset_labels[level] = (coset_labels[level - 1] << 1) | coset_word[level - 1]

    output_levels, positions_in_level = np.divmod(code.output_positions, code.length)
    return Plan(
        frames=layout.frames,
        n=code.n,
        stages=log2(code.length),
        planes=(1 << code.m) - 1,
        vectors_per_plane=ceil_div(code.n, LANES),
        words_per_level=padded_length // WORD_BITS,
        steps=steps,
        level_starts=np.cumsum([0, *map(len, level_steps)]),
        resolution=np.minimum(_MAX_RESOLUTION, _RESOLUTION_PER_ROOT_RATE * np.sqrt(rates)),
        unsent_llr=np.where(code.shortened, INT16_MAX, 0).astype(np.int16),
        signs=signs.astype(np.int16),
        coset_labels=coset_labels,
        output_positions=(output_levels * padded_length + positions_in_level).astype(np.uint32),
        crc_terms=code.output_syndrome.terms,
        crc_constant=code.output_syndrome.constant,
        parity_terms=_parity_terms(code, steps),
        check_metric=check_metric,
    )


def _parity_terms(code: MultilevelCode, steps: NDArray[np.int32]) -> NDArray[np.int16]:
    """For each unfrozen bit, the dependent bits that it flips, packed into words.

    The kernel has a node's codeword at hand, and not its bits of u. So the terms of each node go
    through the transpose of the polar transform, after which they apply to the codeword's bits.
    """
    data_terms = packed_terms(code.parities, "<i2")
    parity_rows = data_terms.shape[1]
    terms = np.zeros((np.count_nonzero(~code.frozen), parity_rows), np.int16)
    terms[code.data[~code.frozen]] = data_terms
    operations = steps[:, 0]
    for _, stage, _, first_bit in steps[operations == UPDATE_PARITIES].tolist():
        node = terms[first_bit : first_bit + (1 << stage)]
        for lower_stage in range(stage):
            pairs = node.reshape(-1, 2, 1 << lower_stage, parity_rows)
            pairs[:, 1] ^= pairs[:, 0]
    return terms
