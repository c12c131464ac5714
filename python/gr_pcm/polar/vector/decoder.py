"""The vector decoder: a batch of frames, from soft values to payload bits."""

import numpy as np
from numpy.typing import NDArray

from ...jit import kernel
from ...simd.lowering import LANES
from ...simd.primitives import splat
from ...simd.rows import peek, rows_of
from ..multilevel import MultilevelCode
from .levels import choose_scale, load_level
from .plan import Plan, plan_for
from .tree import walk
from .verdict import best_lane, gather_data, transform
from .workspace import WORD, Lanes, LongList, Workspace, paths_in, row_width


class VectorDecoder:
    """Decodes with one list size. Any number of threads may call it at once."""

    def __init__(self, code: MultilevelCode, list_size: int) -> None:
        lanes = Lanes(list_size)
        self.list_size, self.frames_together = list_size, lanes.frames
        self._n, self._k = code.n, code.k
        self._plan, self._workspace = plan_for(code, lanes), Workspace(lanes, code.m, code.n)
        self._long_list = LongList(list_size, lanes.width) if lanes.width > 1 else None

    def __call__(
        self, soft: NDArray[np.float32], gain: float = 1.0
    ) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
        """(frames, 2^m - 1, n) soft values over `gain` -> payload bits, and each frame's ok."""
        if self._n < LANES:
            # Repeats fill a vector, and leave the frame's mean magnitude as it is.
            soft = np.tile(soft, LANES // self._n)
        packed, ok = np.empty((len(soft), -(-self._k // WORD)), "<i2"), np.empty(len(soft), bool)
        memory, starts = self._workspace.allocate(), self._workspace.starts
        scales = np.empty(LANES, np.float32)
        _decode(soft, gain, self._plan, memory, starts, scales, self._long_list, packed, ok)
        return np.unpackbits(packed.view(np.uint8), axis=1, count=self._k, bitorder="little"), ok


@kernel
def _decode(
    soft: NDArray[np.float32],
    gain: float,
    plan: Plan,
    memory: NDArray[np.int16],
    starts: NDArray[np.int64],
    scales: NDArray[np.float32],
    long_list: LongList | None,
    packed: NDArray[np.int16],
    ok: NDArray[np.bool_],
) -> None:
    paths, width = paths_in(memory, starts), row_width(long_list)
    levels, frame_vectors = len(plan.resolution), plan.planes * plan.blocks
    for first in range(0, len(soft), plan.frames):
        present = min(plan.frames, len(soft) - first)
        batch = rows_of(soft) + first * frame_vectors
        for frame in range(present):
            values = batch + frame * frame_vectors
            scales[frame] = choose_scale(values, gain, plan)
        for v in range(width):
            paths.metric[v] = paths.initial_metric[v]
        for i in range(levels * plan.words * width):
            paths.words[i] = splat(0)

        for level in range(levels):
            if plan.level_starts[level] < plan.level_starts[level + 1]:
                load_level(level, batch, gain, rows_of(scales), present, plan, paths, width)
                walk(level, plan, paths, long_list)

        for level in range(levels):
            transform(paths.words + level * plan.words * width, plan.words, width)
        data, syndrome = paths.llr, paths.rival  # Their rows are free now.
        gather_data(paths.words, plan, data, syndrome, width)
        for frame in range(present):
            lane = best_lane(paths, syndrome, frame, plan.frames, width * LANES)
            ok[first + frame] = peek(syndrome, lane) == 0 and scales[frame] > 0
            for word in range(packed.shape[1]):
                packed[first + frame, word] = peek(data + word * width, lane)
