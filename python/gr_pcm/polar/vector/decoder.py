"""The vector decoder: a batch of frames, from soft values to payload bits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit import inlined, kernel
from ..multilevel import MultilevelCode
from ..transform import polar_transform
from .levels import (
    charge_level,
    choose_scale,
    look_up,
    quantise,
    resolutions,
    spread,
    transposed,
)
from .lowering import LANES
from .permute import permute
from .primitives import minimum, splat
from .rows import Rows, peek, rows_of
from .schedule import schedule
from .selection import follow
from .tree import walk
from .verdict import best_lane, gather_data, transform
from .workspace import WORD, Lanes, LongList, Paths, allocate, paths_in, row_width

CHARGE = int(__import__("os").environ.get("CHARGE", 1))


class _Plan(NamedTuple):
    """A code, as the kernel reads it. Levels shorter than a vector are padded to its length.

    The frozen values add a fixed word to every codeword. With that word taken out of the soft
    values, through `signs` and `frozen_labels`, the kernel decodes a code frozen to zeros.
    """

    n: int
    steps: NDArray[np.int32]
    level_starts: NDArray[np.int64]  # Where each level's steps begin, and where the last end.
    resolution: NDArray[np.float64]
    signs: NDArray[np.float32]
    frozen_labels: NDArray[np.uint8]  # For each level, the fixed word's bits on earlier ones.
    data_positions: NDArray[np.uint32]
    crc_terms: NDArray[np.uint32]
    crc_constant: int


def _plan(code: MultilevelCode, list_size: int) -> _Plan:
    padding = (0, 0), (0, max(0, LANES - code.n))
    steps = schedule(code.frozen, listing=list_size > 1)
    fixed_word = polar_transform(code.frozen_values)
    frozen_labels = np.zeros_like(fixed_word)
    for level in range(1, code.m):
        frozen_labels[level] = frozen_labels[level - 1] << 1 | fixed_word[level - 1]
    return _Plan(
        code.n,
        np.concatenate(steps),
        np.cumsum([0, *map(len, steps)]),
        resolutions(code.frozen),
        np.pad(np.where(fixed_word, 1, -1), padding).astype(np.float32),
        frozen_labels,
        np.flatnonzero(np.pad(~code.frozen, padding)).astype(np.uint32),
        *code.syndrome_form,
    )


class VectorDecoder:
    """Decodes with one list size. Any number of threads may call it at once."""

    def __init__(self, code: MultilevelCode, list_size: int) -> None:
        self._code, self._lanes, self._plan = code, Lanes(list_size), _plan(code, list_size)
        self._long_list = LongList(list_size, self._lanes.width) if list_size > LANES else None
        self.list_size, self.frames_together = list_size, self._lanes.frames

    def __call__(self, soft: NDArray[np.float32]) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
        """(frames, 2^m - 1, n) soft values -> payload bits, and whether each frame is ok."""
        code = self._code
        if code.n < LANES:
            # Repeats fill a vector, and leave the frame's mean magnitude as it is.
            soft = np.tile(soft, LANES // code.n)
        packed = np.empty((len(soft), -(-code.k // WORD)), "<i2")
        ok = np.empty(len(soft), bool)
        memory, starts = allocate(self._lanes, code.m, code.n)
        scales = np.zeros(LANES, np.float32)
        frames = self._lanes.frames
        _decode(soft, self._plan, memory, starts, scales, frames, self._long_list, packed, ok)
        return np.unpackbits(packed.view(np.uint8), axis=1, count=code.k, bitorder="little"), ok


@kernel
def _decode(
    soft: NDArray[np.float32],
    plan: _Plan,
    memory: NDArray[np.int16],
    starts: NDArray[np.int64],
    scales: NDArray[np.float32],
    frames: int,
    long_list: LongList | None,
    packed: NDArray[np.int16],
    ok: NDArray[np.bool_],
) -> None:
    paths, width = paths_in(memory, starts), row_width(long_list)
    m, n = len(plan.resolution), plan.n
    blocks = soft.shape[2] // LANES
    frame_vectors = soft.shape[1] * blocks
    level_words = soft.shape[2] // WORD
    stages = 0
    while 1 << stages < n:
        stages += 1
    level_origin = paths.origin + (stages + 1) * width
    for first in range(0, len(soft), frames):
        present = min(frames, len(soft) - first)
        batch = rows_of(soft) + first * frame_vectors
        for frame in range(present):
            scales[frame] = choose_scale(batch + frame * frame_vectors, blocks, plan.resolution)
        for lane in range(present, LANES):
            scales[lane] = scales[min(lane % frames, present - 1)]
        for v in range(width):
            paths.metric[v] = paths.initial_metric[v]
        for i in range(m * level_words * width):
            paths.words[i] = splat(0)

        for level in range(m):
            steps = plan.steps[plan.level_starts[level] : plan.level_starts[level + 1]]
            if len(steps) == 0:
                continue
            planes = 1 << level
            for block in range(blocks):
                signs = rows_of(plan.signs)[level * blocks + block]
                for frame in range(frames):
                    values = batch + (min(frame, present - 1) * frame_vectors + (planes - 1) * blocks + block)
                    quantise(values, blocks, planes, signs * scales[frame], paths.staging + frame, frames)
                table = transposed(paths.staging, planes * frames)
                llr = paths.llr + (n + block * LANES) * width
                if level == 0:
                    spread(table, min(n, LANES), llr, paths, frames, width)
                else:
                    labels = plan.frozen_labels[level, block * LANES : (block + 1) * LANES]
                    look_up(table, level, paths.words + 2 * block * width, level_words, labels, llr, paths, frames, width)
            if CHARGE and plan.level_starts[level] > 0 and frames < LANES:
                charge_level(paths.llr + n * width, n, minimum(rows_of(scales)[0], 32767), paths, frames, width)
            for v in range(width):
                level_origin[v] = paths.identity[v]
            walk(steps, paths, paths.words + level * level_words * width, stages + 1, frames, long_list)
            follow(paths.words, level * level_words, level_origin, paths, long_list)

        for level in range(m):
            transform(paths.words + level * level_words * width, level_words, width)
        data, syndrome = paths.llr, paths.rival
        gather_data(paths.words, plan.data_positions, plan.crc_terms, plan.crc_constant, data, syndrome, width)
        for frame in range(present):
            lane = best_lane(paths, syndrome, frame, frames, width * LANES)
            ok[first + frame] = peek(syndrome, lane) == 0 and scales[frame] > 0
            for word in range(packed.shape[1]):
                packed[first + frame, word] = peek(data + word * width, lane)
