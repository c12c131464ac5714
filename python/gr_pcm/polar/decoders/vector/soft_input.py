"""The decoder's input: soft values in fixed point, and each path's LLRs at the start of a level.

A frame's soft values are 2^m - 1 planes of n values. Level j has 2^j of the planes, one for each
value of the earlier bits of the label, and they follow those of the earlier levels.
"""

from ...._support.jit import inlined
from ....simd.lowering import LANES
from ....simd.permute import permute_lanes
from ....simd.primitives import (
    INT16_MAX,
    Vector,
    interleave,
    magnitude,
    maximum,
    minimum,
    round_to_int16,
    splat,
    total,
    where,
    zero_unless_finite,
)
from ....simd.rows import Rows, prefetch, rows_of
from .plan import Plan
from .workspace import BIT_INDEX_MASK, WORD_SHIFT, Paths

# An LLR beyond this is as good as certain, and counts no more when the scale is chosen.
_CERTAIN_LLR = 32.0
# If even the weakest level's mean reaches this share of the clip, the values may be in other units
# than LLRs. The clip is then raised by the factor, and the means are taken again.
_MAX_CLIPPED_SHARE = 0.4
_CLIP_FACTOR = 16
# But a level that has this share of doubtful values, and as many huge ones, does hold LLRs. It is
# of a strong signal, part of which is jammed or in a deep fade.
_MIN_MIXED_SHARE = 1 / 16
_MIN_DOUBTFUL_LLR = 0.125
_MAX_DOUBTFUL_LLR = 2.0
_HUGE_LLR = 256.0
# Such weak symbols are weak on every level, so they keep even the strongest mean off the clip.
_MAX_MIXED_MEAN = _CERTAIN_LLR - 0.25
# The most fixed-point steps that the strongest level's mean magnitude may take.
_MAX_MEAN_STEPS = 8192.0
# The clip and the scale stop here, within the range of a float32.
_MAX_FLOAT = 1e36
# Frames are prefetched this far ahead of the one that is being quantised.
_PREFETCH_FRAMES = 2
_SIGN_BIT = 15


@inlined
def choose_scale(soft: Rows, gain: float, plan: Plan) -> float:
    """The fixed-point steps to a unit of LLR for one frame, or 0 if the frame is wholly erased.

    The scale gives the weakest level that carries data its `plan.resolution`, unless that would
    leave the strongest level too little room.
    """
    clip = _CERTAIN_LLR
    while True:
        scale = 0.0
        weakest_level = 0
        weakest_mean = clip
        strongest_mean = 0.0
        for level in range(len(plan.resolution)):
            vector_count = plan.vectors_per_plane << level
            values = soft + (vector_count - plan.vectors_per_plane)
            sums = splat(0.0)
            for i in range(vector_count):
                llr = zero_unless_finite(values[i] * gain, values[i])
                sums = sums + minimum(magnitude(llr), clip)
            mean = min(total(sums) / (plan.n << level), clip)
            strongest_mean = max(strongest_mean, mean)
            if plan.resolution[level] > 0 and 0 < mean <= weakest_mean:
                scale = plan.resolution[level] / mean
                weakest_level = level
                weakest_mean = mean
        if strongest_mean == 0:
            return 0.0
        is_clip_right = weakest_mean < _MAX_CLIPPED_SHARE * clip
        if not is_clip_right and strongest_mean < _MAX_MIXED_MEAN:
            is_clip_right = _mixes_doubtful_and_huge(soft, gain, plan, weakest_level)
        if is_clip_right or scale == 0 or clip > _MAX_FLOAT:
            return min(scale or 1.0, _MAX_MEAN_STEPS / strongest_mean, _MAX_FLOAT)
        clip *= _CLIP_FACTOR


@inlined
def quantise(soft: Rows, gain: float, scale: float, plan: Plan, quantised: Rows) -> None:
    """Write one frame's soft values to `quantised` in fixed point, less the coset word."""
    later_frame = soft + _PREFETCH_FRAMES * plan.planes * plan.vectors_per_plane
    sign_vectors_per_level = plan.words_per_level >> 1  # A vector covers two words' positions.
    i = 0
    for level in range(len(plan.resolution)):
        signs = rows_of(plan.signs) + level * sign_vectors_per_level
        for _ in range(1 << level):
            for block in range(plan.vectors_per_plane):
                scaled = zero_unless_finite(soft[i] * gain * scale, soft[i])
                quantised[i] = _to_fixed_point(scaled) * signs[block]
                prefetch(later_frame, i)
                i += 1


@inlined
def remove_offsets(offsets: Rows, plan: Plan, quantised: Rows) -> None:
    """Give one frame the soft values that it would have had, had its labels not been offset.

    A level's own bit of a symbol's offset negates its planes, and each earlier bit swaps pairs.
    """
    levels = len(plan.resolution)
    blocks = plan.vectors_per_plane
    for level in range(levels):
        plane_count = 1 << level
        to_sign = _SIGN_BIT - (levels - 1 - level)
        for plane in range(plane_count):
            values = quantised + (plane_count - 1 + plane) * blocks
            for block in range(blocks):
                values[block] = where(offsets[block] << to_sign, -values[block], values[block])
        for bit in range(level):
            for plane in range(plane_count):
                if plane & (1 << bit) == 0:
                    lower = quantised + (plane_count - 1 + plane) * blocks
                    upper = lower + (blocks << bit)
                    for block in range(blocks):
                        is_swapped = offsets[block] << (to_sign - 1 - bit)
                        a = lower[block]
                        b = upper[block]
                        lower[block] = where(is_swapped, b, a)
                        upper[block] = where(is_swapped, a, b)


@inlined
def load_level(
    level: int, quantised: Rows, frame_count: int, plan: Plan, paths: Paths, width: int
) -> None:
    """Fill the root's LLRs for a level, from the quantised soft values of `frame_count` frames.

    A vector of soft values is a block of 32 positions of one frame, but a row of LLRs is one
    position of all frames. So each block is transposed on its way.
    """
    length = 1 << plan.stages
    blocks = plan.vectors_per_plane
    frames = plan.frames
    level_planes = 1 << level
    for block in range(blocks):
        for plane in range(level_planes):
            values = quantised + (level_planes - 1 + plane) * blocks
            staged = paths.staging + plane * frames
            for frame in range(frame_count):
                staged[frame] = values[frame * plan.planes * blocks + block]
            # Lanes that have no frame repeat the first one, which costs the others no time.
            for frame in range(frame_count, frames):
                staged[frame] = staged[0]
        table = _transpose(paths.staging, level_planes * frames)
        _look_up_llrs(table, level, block * LANES, plan, paths, width)
    for i in range((length + plan.n) * width, 2 * length * width):
        paths.llr[i] = splat(plan.unsent_llr[level])


@inlined
def _mixes_doubtful_and_huge(soft: Rows, gain: float, plan: Plan, level: int) -> bool:
    """Whether a level has many huge soft values, and many that are small but not erased."""
    vector_count = plan.vectors_per_plane << level
    values = soft + (vector_count - plan.vectors_per_plane)
    doubtful = splat(0.0)
    huge = splat(0.0)
    for i in range(vector_count):
        size = magnitude(zero_unless_finite(values[i] * gain, values[i]))
        distance_outside = maximum(size - _MAX_DOUBTFUL_LLR, -size + _MIN_DOUBTFUL_LLR)
        doubtful = where(distance_outside, doubtful + 1.0, doubtful)
        huge = where(size - _HUGE_LLR, huge, huge + 1.0)
    # In a short frame, a single such value is mere chance.
    return bool(min(total(doubtful), total(huge)) > 1 + _MIN_MIXED_SHARE * (plan.n << level))


@inlined
def _to_fixed_point(values: Vector) -> Vector:
    """Saturate floats to int16, rounding away from zero so that the smallest keep their signs."""
    half_step_outwards = minimum(maximum(values * 1e30, -0.51), 0.51)
    values = values + half_step_outwards
    return round_to_int16(minimum(maximum(values, -INT16_MAX), INT16_MAX))


@inlined
def _transpose(staging: Rows, count: int) -> Rows:
    """Turn `count` vectors of 32 positions into 32 runs of `count` values, and say where they are.

    `count` is a power of two, and `staging` has room for twice as many vectors. The method is
    log2(count) perfect shuffles, each of which interleaves the first half with the second.
    """
    source = staging
    target = staging + count
    half = count >> 1
    quarter = count >> 2
    remaining = count
    while remaining > 1:
        if remaining == 2:
            for i in range(half):
                target[2 * i], target[2 * i + 1] = _interleave_pair(source[i], source[half + i])
        else:  # Two shuffles in one, with half the loads and stores.
            for i in range(quarter):
                a, b = _interleave_pair(source[i], source[half + i])
                c, d = _interleave_pair(source[quarter + i], source[half + quarter + i])
                target[4 * i], target[4 * i + 1] = _interleave_pair(a, c)
                target[4 * i + 2], target[4 * i + 3] = _interleave_pair(b, d)
        source, target = target, source
        remaining >>= 2
    return source


@inlined
def _interleave_pair(a: Vector, b: Vector) -> tuple[Vector, Vector]:
    """The sequence a[0], b[0], a[1], b[1], ... as two vectors."""
    return interleave(a, b, 0), interleave(a, b, 1)


@inlined
def _look_up_llrs(
    table: Rows, level: int, first_position: int, plan: Plan, paths: Paths, width: int
) -> None:
    """For a block of positions, give each path the soft value that its earlier bits select.

    For each position, `table` has one entry for each of the level's planes and each frame.
    """
    position_count = min(plan.n - first_position, LANES)
    llr = paths.llr + ((1 << plan.stages) + first_position) * width
    frame = paths.identity[0] & (plan.frames - 1)
    entries = plan.frames << level
    if level == 0:
        for i in range(position_count):
            shared = table[i] if entries == LANES else permute_lanes(table, i * entries, frame)
            for v in range(width):
                llr[i * width + v] = shared
        return
    for i in range(position_count):
        position = first_position + i
        words = paths.words + (position >> WORD_SHIFT) * width
        for v in range(width):
            label = splat(0)
            for earlier_level in range(level):
                word = words[earlier_level * plan.words_per_level * width + v]
                label = (label << 1) | ((word >> (i & BIT_INDEX_MASK)) & 1)
            plane = label ^ plan.coset_labels[level, position]
            entry = (plane * plan.frames) | frame
            # One permutation reaches 32 entries. The first round overwrites every lane.
            found = entry
            for start in range(0, entries, LANES):
                picked = permute_lanes(table, i * entries + start, entry)
                found = where(entry < start, found, picked)
            llr[i * width + v] = found
