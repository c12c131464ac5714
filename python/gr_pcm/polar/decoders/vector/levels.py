"""Soft values in: their scale in fixed point, and each path's LLRs at the start of a level."""

from ...._support.jit import inlined
from ....simd.lowering import LANES
from ....simd.permute import permuted
from ....simd.primitives import (
    LARGEST,
    Vector,
    erased,
    interleave,
    magnitude,
    maximum,
    minimum,
    rounded,
    splat,
    total,
    where,
)
from ....simd.rows import Rows, prefetch, rows_of
from .plan import Plan
from .workspace import WORD, Paths

# An LLR beyond this is as good as certain, and counts no more when the scale is chosen.
_CERTAIN = 32.0
# The most steps that the strongest level's mean magnitude may take.
_HEADROOM = 8192.0


@inlined
def choose_scale(soft: Rows, gain: float, plan: Plan) -> float:
    """Steps to a unit of LLR for one frame, or 0 if it is wholly erased."""
    blocks, resolution, clip = plan.blocks, plan.resolution, _CERTAIN
    while True:
        scale, weakest, strongest = 0.0, clip, 0.0
        for level in range(len(resolution)):
            count = blocks << level
            values, sums = soft + (count - blocks), splat(0.0)
            for i in range(count):
                sums = sums + minimum(magnitude(erased(values[i] * gain, values[i])), clip)
            mean = min(total(sums) / (plan.n << level), clip)
            strongest = max(strongest, mean)
            if resolution[level] > 0 and 0 < mean <= weakest:
                scale, weakest = resolution[level] / mean, mean
        if strongest == 0:
            return 0.0
        # If even the weakest level is largely certain, the values may be in other units than LLRs.
        if weakest < 0.4 * clip or scale == 0 or clip > 1e36:
            return min(scale or 1.0, _HEADROOM / strongest, 1e36)
        clip *= 16


@inlined
def quantise(soft: Rows, gain: float, scale: float, plan: Plan, fixed: Rows) -> None:
    """One frame's soft values in fixed point, with the frozen values' word taken out."""
    i, following = 0, soft + 2 * plan.planes * plan.blocks
    for level in range(len(plan.resolution)):
        signs = rows_of(plan.signs) + level * (plan.words >> 1)
        for _ in range(1 << level):
            for block in range(plan.blocks):
                fixed[i] = _fixed(erased(soft[i] * gain * scale, soft[i]), signs[block])
                prefetch(following, i)
                i += 1


@inlined
def load_level(level: int, fixed: Rows, present: int, plan: Plan, paths: Paths, width: int) -> None:
    """Fill the root's LLRs, 32 positions at a time, from the soft values of `present` frames."""
    length, blocks, frames, planes = 1 << plan.stages, plan.blocks, plan.frames, 1 << level
    for block in range(blocks):
        for plane in range(planes):
            values, row = fixed + (planes - 1 + plane) * blocks, paths.staging + plane * frames
            for frame in range(present):
                row[frame] = values[frame * plan.planes * blocks + block]
            # Lanes that have no frame repeat the first one, which costs the others no time.
            for frame in range(present, frames):
                row[frame] = row[0]
        table, first = _transposed(paths.staging, planes * frames), block * LANES
        _look_up(table, level, first, min(plan.n - first, LANES), plan, paths, width)
    for i in range((length + plan.n) * width, 2 * length * width):
        paths.llr[i] = splat(plan.unsent[level])


@inlined
def _fixed(steps: Vector, sign: Vector) -> Vector:
    """Saturated, and rounded away from zero so that even the smallest value keeps its sign."""
    steps = steps + minimum(maximum(steps * 1e30, -0.51), 0.51)
    return rounded(minimum(maximum(steps, -LARGEST), LARGEST)) * sign


@inlined
def _transposed(staging: Rows, count: int) -> Rows:
    """`count` vectors of 32 positions become 32 runs of `count` values. Uses twice their room."""
    source, target, half, quarter = staging, staging + count, count >> 1, count >> 2
    left = count
    while left > 1:
        if left == 2:
            for i in range(half):
                target[2 * i], target[2 * i + 1] = _interleaved(source[i], source[half + i])
        else:  # Two such rounds in one, with half the loads and stores.
            for i in range(quarter):
                a, b = _interleaved(source[i], source[half + i])
                c, d = _interleaved(source[quarter + i], source[half + quarter + i])
                target[4 * i], target[4 * i + 1] = _interleaved(a, c)
                target[4 * i + 2], target[4 * i + 3] = _interleaved(b, d)
        source, target, left = target, source, left >> 2
    return source


@inlined
def _interleaved(a: Vector, b: Vector) -> tuple[Vector, Vector]:
    return interleave(a, b, 0), interleave(a, b, 1)


@inlined
def _look_up(
    table: Rows, level: int, first: int, count: int, plan: Plan, paths: Paths, width: int
) -> None:
    """At `count` positions, give each path the soft value that its frame and earlier bits name."""
    llr = paths.llr + ((1 << plan.stages) + first) * width
    frame, entries = paths.identity[0] & plan.frames - 1, plan.frames << level
    if level == 0:
        for i in range(count):
            shared = table[i] if entries == LANES else permuted(table, i * entries, frame)
            for v in range(width):
                llr[i * width + v] = shared
        return
    for i in range(count):
        words = paths.words + (first + i >> 4) * width
        for v in range(width):
            label = splat(0)
            for earlier in range(level):
                word = words[earlier * plan.words * width + v]
                label = (label << 1) | (word >> (i & WORD - 1) & 1)
            entry = (label ^ plan.fixed_labels[level, first + i]) * plan.frames | frame
            found = entry
            for start in range(0, entries, LANES):
                picked = permuted(table, i * entries + start, entry)
                found = where(entry < start, found, picked)
            llr[i * width + v] = found
