"""The vector decoder: a batch of frames, from soft values to payload bits."""

import numpy as np
from numpy.typing import NDArray

from ...._support.integers import round_up
from ...._support.jit import kernel
from ...._support.pretyped import pretyped
from ....simd.lowering import LANES
from ....simd.primitives import splat
from ....simd.rows import aligned_empty, peek, rows_of
from ...multilevel import MultilevelCode
from .bit_output import best_lane, copy_bits, gather_data, transform_words
from .metric_check import is_plausible, start_check
from .plan import Plan, make_plan
from .soft_input import choose_scale, load_level, quantise, remove_offsets
from .tree import decode_level
from .workspace import LaneLayout, LongList, Workspace, map_paths, row_width


class VectorDecoder:
    """The `ListDecoder` that works in 16-bit vectors. Any number of threads may call it at once."""

    def __init__(self, code: MultilevelCode, list_size: int, *, check_metric: bool = False) -> None:
        layout = LaneLayout(list_size)
        self.list_size = list_size
        self.parallel_frames = layout.frames
        self._n = code.n
        plan = make_plan(code, layout, check_metric=check_metric)
        self._plan = pretyped(plan)
        parity_rows = plan.parity_terms.shape[1]
        self._workspace = Workspace(layout, code.m, code.length, parity_rows)
        self._long_list = LongList(list_size, layout.width) if layout.width > 1 else None

    def decode_into(
        self,
        soft: NDArray[np.float32],
        gain: float,
        bits: NDArray[np.uint8],
        ok: NDArray[np.bool_],
        offsets: NDArray[np.uint8] | None = None,
    ) -> None:
        """Decode a batch of frames into `bits` and `ok`, as `ListDecoder` specifies."""
        if self._n % LANES:
            padded = np.zeros((*soft.shape[:2], round_up(self._n, LANES)), np.float32)
            padded[..., : self._n] = soft
            soft = padded
        wide_offsets = np.zeros((0 if offsets is None else len(soft), soft.shape[2]), np.int16)
        if offsets is not None:
            wide_offsets[:, : self._n] = offsets
        _decode(
            soft,
            gain,
            offsets=wide_offsets,
            plan=self._plan,
            memory=self._workspace.allocate(),
            field_starts=self._workspace.field_starts,
            quantised=aligned_empty(soft[: self.parallel_frames].size),
            long_list=self._long_list,
            bits=bits,
            ok=ok,
        )


@kernel
def _decode(
    soft: NDArray[np.float32],
    gain: float,
    offsets: NDArray[np.int16],
    plan: Plan,
    memory: NDArray[np.int16],
    field_starts: NDArray[np.int64],
    quantised: NDArray[np.int16],
    long_list: LongList | None,
    bits: NDArray[np.uint8],
    ok: NDArray[np.bool_],
) -> None:
    """Decode the frames in groups of `plan.frames`, which share the lanes.

    `offsets` has a row for each frame, or no rows. `quantised` is room for one group's soft values
    in fixed point.
    """
    paths = map_paths(memory, field_starts)
    width = row_width(long_list)
    levels = len(plan.resolution)
    vectors_per_frame = plan.planes * plan.vectors_per_plane
    for first_frame in range(0, len(soft), plan.frames):
        frame_count = min(plan.frames, len(soft) - first_frame)

        # Bring the soft values to fixed point.
        for frame in range(frame_count):
            values = rows_of(soft) + (first_frame + frame) * vectors_per_frame
            scale = choose_scale(values, gain, plan)
            fixed_point = rows_of(quantised) + frame * vectors_per_frame
            quantise(values, gain, scale, plan, fixed_point)
            if len(offsets):
                frame_offsets = rows_of(offsets) + (first_frame + frame) * plan.vectors_per_plane
                remove_offsets(frame_offsets, plan, fixed_point)
            ok[first_frame + frame] = scale > 0
            if plan.check_metric:
                start_check(paths, frame, scale)

        # Start each frame with one path, on which nothing has been decided.
        for v in range(width):
            paths.metric[v] = paths.initial_metric[v]
        for i in range(levels * plan.words_per_level * width):
            paths.words[i] = splat(0)
        for i in range(plan.parity_terms.shape[1] * width):
            paths.parities[i] = splat(0)

        for level in range(levels):
            has_steps = plan.level_starts[level] < plan.level_starts[level + 1]
            if has_steps:
                load_level(level, rows_of(quantised), frame_count, plan, paths, width)
                decode_level(level, plan, paths, long_list)

        # Turn each path's codewords back into u, check its CRC, and give out each frame's best.
        for level in range(levels):
            level_words = paths.words + level * plan.words_per_level * width
            transform_words(level_words, plan.words_per_level, width)
        data = paths.llr  # The search is over, so these two fields are free to be used again.
        syndrome = paths.flip_metric
        gather_data(paths.words, plan, data, syndrome, width)
        for frame in range(frame_count):
            lane = best_lane(paths, syndrome, frame, plan.frames, width * LANES)
            ok[first_frame + frame] &= peek(syndrome, lane) == 0
            if plan.check_metric:
                ok[first_frame + frame] &= is_plausible(paths, frame)
            copy_bits(data, lane, width, bits[first_frame + frame])
