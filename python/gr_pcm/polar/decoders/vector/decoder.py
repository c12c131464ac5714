"""The vector decoder: a batch of frames, from soft values to payload bits."""

import numpy as np
from numpy.typing import NDArray

from ...._support.jit import kernel
from ....simd.lowering import LANES
from ....simd.primitives import splat
from ....simd.rows import aligned, peek, rows_of
from ...multilevel import MultilevelCode
from .levels import choose_scale, load_level, quantise
from .plan import Plan, plan_for
from .tree import walk
from .verdict import best_lane, copy_out, gather_data, transform
from .workspace import Lanes, LongList, Workspace, paths_in, row_width


class VectorDecoder:
    """Decodes with one list size. Any number of threads may call it at once."""

    def __init__(self, code: MultilevelCode, list_size: int) -> None:
        lanes = Lanes(list_size)
        self.list_size, self.frames_together = list_size, lanes.frames
        self._n = code.n
        self._plan = plan_for(code, lanes)
        self._workspace = Workspace(lanes, code.m, code.length, self._plan.parity_terms.shape[1])
        self._long_list = LongList(list_size, lanes.width) if lanes.width > 1 else None

    def decode_into(
        self, soft: NDArray[np.float32], gain: float, bits: NDArray[np.uint8], ok: NDArray[np.bool_]
    ) -> None:
        """(frames, 2^m - 1, n) soft values over `gain` -> payload bits, and each frame's ok."""
        if self._n % LANES:
            soft = np.pad(soft, ((0, 0), (0, 0), (0, -self._n % LANES)))
        memory, starts = self._workspace.allocate(), self._workspace.starts
        fixed = aligned(soft[: self.frames_together].size)
        _decode(soft, gain, self._plan, memory, starts, fixed, self._long_list, bits, ok)


@kernel
def _decode(
    soft: NDArray[np.float32],
    gain: float,
    plan: Plan,
    memory: NDArray[np.int16],
    starts: NDArray[np.int64],
    fixed: NDArray[np.int16],
    long_list: LongList | None,
    bits: NDArray[np.uint8],
    ok: NDArray[np.bool_],
) -> None:
    paths, width = paths_in(memory, starts), row_width(long_list)
    levels, frame_vectors = len(plan.resolution), plan.planes * plan.blocks
    for first in range(0, len(soft), plan.frames):
        present = min(plan.frames, len(soft) - first)
        for frame in range(present):
            values = rows_of(soft) + (first + frame) * frame_vectors
            scale = choose_scale(values, gain, plan)
            quantise(values, gain, scale, plan, rows_of(fixed) + frame * frame_vectors)
            ok[first + frame] = scale > 0
        for v in range(width):
            paths.metric[v] = paths.initial_metric[v]
        for i in range(levels * plan.words * width):
            paths.words[i] = splat(0)
        for i in range(plan.parity_terms.shape[1] * width):
            paths.parities[i] = splat(0)

        for level in range(levels):
            if plan.level_starts[level] < plan.level_starts[level + 1]:
                load_level(level, rows_of(fixed), present, plan, paths, width)
                walk(level, plan, paths, long_list)

        for level in range(levels):
            transform(paths.words + level * plan.words * width, plan.words, width)
        data, syndrome = paths.llr, paths.rival  # Their rows are free now.
        gather_data(paths.words, plan, data, syndrome, width)
        for frame in range(present):
            lane = best_lane(paths, syndrome, frame, plan.frames, width * LANES)
            ok[first + frame] &= peek(syndrome, lane) == 0
            copy_out(data, lane, width, bits[first + frame])
