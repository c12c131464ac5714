"""Which paths survive a fork, and moving rows after them."""

from ...._support.jit import inlined
from ....simd.lowering import LANES
from ....simd.permute import permuted
from ....simd.primitives import (
    LARGEST,
    Vector,
    interleave,
    keyed,
    lane_bits,
    maximum,
    minimum,
    order,
    splat,
    swap,
    tag_of,
    total,
    trailing_zeros,
    where,
)
from ....simd.rows import Rows, peek, poke
from .workspace import STAGING_ROWS, LongList, Paths, row_width


@inlined
def least_of_frame(vector: Vector, frames: int) -> Vector:
    """In each lane, the least value among the lanes of its frame."""
    if frames <= 16:
        vector = minimum(vector, swap(vector, 16))
    if frames <= 8:
        vector = minimum(vector, swap(vector, 8))
    if frames <= 4:
        vector = minimum(vector, swap(vector, 4))
    if frames <= 2:
        vector = minimum(vector, swap(vector, 2))
    if frames <= 1:
        vector = minimum(vector, swap(vector, 1))
    return vector


@inlined
def normalise(paths: Paths, frames: int, width: int) -> None:
    """Bring each frame's best metric to zero."""
    best = paths.metric[0]
    for v in range(1, width):
        best = minimum(best, paths.metric[v])
    best = least_of_frame(best, frames)
    for v in range(width):
        paths.metric[v] = where(paths.spare[v], LARGEST, paths.metric[v] - best)


@inlined
def worst_metric(paths: Paths, frames: int, width: int) -> Vector:
    """In each lane, the metric that a rival must beat to enter its frame's list."""
    worst = paths.metric[0] | paths.spare[0]
    for v in range(1, width):
        worst = maximum(worst, paths.metric[v] | paths.spare[v])
    return ~least_of_frame(~worst, frames)


@inlined
def select(paths: Paths, frames: int, long_list: LongList | None) -> bool:
    """Keep the best of the paths and their rivals, and say whether any rival is among them.

    If so, this sets `metric`, `source` and `flipped`. On reliable bits, which are most, none is.
    """
    width = row_width(long_list)
    worst = worst_metric(paths, frames, width)
    enters = paths.rival[0] < worst
    for v in range(1, width):
        enters = enters | (paths.rival[v] < worst)
    if not lane_bits(enters):
        return False
    if long_list is None:
        _select_by_sorting(paths, least_of_frame(enters, frames), frames)
    else:
        _select_by_threshold(paths, long_list.size, width)
    return True


@inlined
def _sorted(keys: Vector, frames: int) -> Vector:
    """Each frame's keys in ascending order, by a bitonic network.

    A key's rank is its lane's number read backwards. The commonest comparisons are then between
    lanes 16 or 8 apart, which lie in different registers and need no shuffle.
    """
    keys = order(keys, 16)
    if frames <= 8:
        keys = order(order(keys, 24), 16)
    if frames <= 4:
        keys = order(order(order(keys, 28), 8), 16)
    if frames <= 2:
        keys = order(order(order(order(keys, 30), 4), 8), 16)
    if frames <= 1:
        keys = order(order(order(order(order(keys, 31), 2), 4), 8), 16)
    return keys


@inlined
def _select_by_sorting(paths: Paths, contested: Vector, frames: int) -> None:
    lane, metric, spare = paths.identity[0], paths.metric[0], paths.spare[0]
    # Spare lanes sort first and their rivals last, so they take no real path's place.
    ascending = _sorted(keyed(metric | spare, lane), frames)
    descending = ~_sorted(~keyed(paths.rival[0], lane | LANES), frames)
    # The lesser of each pair are together the better half of both.
    best = minimum(ascending, descending)
    # Other frames keep their order. It breaks ties, which must not depend on a frame's neighbours.
    tag = where(contested, tag_of(best), lane)
    paths.metric[0] = where(contested & ~spare, tag_of(best >> 16), metric)
    paths.source[0] = tag & LANES - 1
    paths.flipped[0] = ~(tag < LANES)


@inlined
def _count_below(paths: Paths, limit: int, width: int) -> int:
    count = splat(0)
    for v in range(width):
        count = count - (paths.metric[v] < limit) - (paths.rival[v] < limit)
    return total(count)


@inlined
def _select_by_threshold(paths: Paths, size: int, width: int) -> None:
    """Bisect for the last surviving metric. Survivors stay in order, so `source` ascends."""
    limit, step = 0, (LARGEST + 1) // 2
    while step:
        if _count_below(paths, limit + step, width) < size:
            limit += step
        step //= 2
    ties = size - _count_below(paths, limit, width)

    # Candidate 2i is path i, and 2i + 1 is its rival. Of those at the limit, the first survive.
    candidates, tags = paths.staging, paths.staging + 2
    kept = 0
    for v in range(width):
        candidates[0] = interleave(paths.metric[v], paths.rival[v], 0)
        candidates[1] = interleave(paths.metric[v], paths.rival[v], 1)
        for half in range(2):
            survivors = lane_bits(candidates[half] < limit)
            tied = lane_bits(~(splat(limit) < candidates[half])) & ~survivors
            while tied and ties:
                survivors |= tied & -tied
                tied &= tied - 1
                ties -= 1
            while survivors:
                poke(tags, kept, (2 * v + half) * LANES + trailing_zeros(survivors))
                survivors &= survivors - 1
                kept += 1
    for v in range(width):
        tag = where(paths.spare[v], peek(tags, size - 1), tags[v])
        paths.source[v] = tag >> 1
        paths.flipped[v] = -(tag & 1)
    both = gathered(paths.metric, 2, paths.source, paths.staging, width)  # `rival` is the next row.
    for v in range(width):
        metric = where(paths.flipped[v], both[width + v], both[v])
        paths.metric[v] = where(paths.spare[v], LARGEST, metric)


@inlined
def follow(rows: Rows, count: int, source: Rows, paths: Paths, long_list: LongList | None) -> None:
    """In `count` rows, give each lane the value of the lane that `source` names."""
    if long_list is None:
        picks = source[0]
        for row in range(count):
            rows[row] = permuted(rows + row, 0, picks)
    else:
        width = long_list.width
        for first in range(0, count, STAGING_ROWS):
            block, height = rows + first * width, min(count - first, STAGING_ROWS)
            followed = gathered(block, height, source, paths.staging, width)
            for i in range(height * width):
                block[i] = followed[i]


@inlined
def gathered(rows: Rows, count: int, source: Rows, staging: Rows, width: int) -> Rows:
    """What `follow` would make of a long list's rows, put in `staging`.

    Since `source` ascends, a vector draws on a short stretch of the row: one or two windows.
    """
    for v in range(width):
        start, last = peek(source, v * LANES), peek(source, v * LANES + LANES - 1)
        picks = source[v] - start
        for i in range(0, count * width, width):
            staging[i + v] = permuted(rows + i, start, picks)
        while start + LANES <= last:
            start, picks = start + LANES, picks - LANES
            for i in range(0, count * width, width):
                staging[i + v] = where(picks, staging[i + v], permuted(rows + i, start, picks))
    return staging
