"""Which paths survive a fork, and how rows are permuted to follow them.

At a fork each path has two candidates: itself, which agrees with its LLR and has `metric`, and its
*flip*, which goes against the LLR and has `flip_metric`. The better half of them survive.
"""

from ...._support.jit import inlined
from ....simd.lowering import LANES
from ....simd.permute import permute_lanes
from ....simd.primitives import (
    INT16_MAX,
    Vector,
    compare_exchange,
    interleave,
    low_halves,
    mask_bits,
    maximum,
    minimum,
    sort_keys,
    splat,
    swap,
    total,
    trailing_zeros,
    where,
)
from ....simd.rows import Rows, peek, poke
from .workspace import STAGING_ROWS, LongList, Paths, row_width


@inlined
def frame_minimum(vector: Vector, frames: int) -> Vector:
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
def normalise_metrics(paths: Paths, frames: int, width: int) -> None:
    """Bring each frame's best metric to zero, so that the metrics stay within 16 bits."""
    best = paths.metric[0]
    for v in range(1, width):
        best = minimum(best, paths.metric[v])
    best = frame_minimum(best, frames)
    for v in range(width):
        paths.metric[v] = where(paths.spare[v], INT16_MAX, paths.metric[v] - best)


@inlined
def worst_metric(paths: Paths, frames: int, width: int) -> Vector:
    """In each lane, the metric that a flip must beat to enter its frame's list."""
    # The mask makes a spare lane -1, which is below every real metric.
    worst = paths.metric[0] | paths.spare[0]
    for v in range(1, width):
        worst = maximum(worst, paths.metric[v] | paths.spare[v])
    # Inverting the bits reverses the order, and so turns the minimum into a maximum.
    return ~frame_minimum(~worst, frames)


@inlined
def select_survivors(paths: Paths, frames: int, long_list: LongList | None) -> bool:
    """Keep the best of the paths and their flips, and say whether any flip is among them.

    If one is, this sets `metric`, `source` and `flipped`. On reliable bits, which are most, none
    is, and nothing needs to move.
    """
    width = row_width(long_list)
    worst = worst_metric(paths, frames, width)
    flip_enters = paths.flip_metric[0] < worst
    for v in range(1, width):
        flip_enters = flip_enters | (paths.flip_metric[v] < worst)
    if not mask_bits(flip_enters):
        return False
    if long_list is None:
        _select_by_sorting(paths, frame_minimum(flip_enters, frames), frames)
    else:
        _select_by_threshold(paths, long_list.size, width)
    return True


@inlined
def _bitonic_sort(keys: Vector, frames: int) -> Vector:
    """Sort each frame's keys in ascending order, by a bitonic network.

    A key's rank is its lane's number read backwards. The commonest comparisons are then between
    lanes 16 or 8 apart, which lie in different registers and need no shuffle. Each block below
    merges the sorted runs into runs of twice the length.
    """
    keys = compare_exchange(keys, 16)
    if frames <= 8:
        keys = compare_exchange(keys, 24)
        keys = compare_exchange(keys, 16)
    if frames <= 4:
        keys = compare_exchange(keys, 28)
        keys = compare_exchange(keys, 8)
        keys = compare_exchange(keys, 16)
    if frames <= 2:
        keys = compare_exchange(keys, 30)
        keys = compare_exchange(keys, 4)
        keys = compare_exchange(keys, 8)
        keys = compare_exchange(keys, 16)
    if frames <= 1:
        keys = compare_exchange(keys, 31)
        keys = compare_exchange(keys, 2)
        keys = compare_exchange(keys, 4)
        keys = compare_exchange(keys, 8)
        keys = compare_exchange(keys, 16)
    return keys


@inlined
def _select_by_sorting(paths: Paths, is_changing: Vector, frames: int) -> None:
    """Select a short list's survivors. The mask `is_changing` marks the frames that a flip enters.

    A candidate's tag is its lane, plus LANES if it is a flip.
    """
    lane = paths.identity[0]
    metric = paths.metric[0]
    spare = paths.spare[0]
    # Spare lanes sort first and their flips last, so they take no real path's place.
    ascending = _bitonic_sort(sort_keys(metric | spare, lane), frames)
    descending = ~_bitonic_sort(~sort_keys(paths.flip_metric[0], lane | LANES), frames)
    # The lesser of each pair are together the better half of both.
    survivors = minimum(ascending, descending)
    # Other frames keep their order. It breaks ties, which must not depend on a frame's neighbours.
    tag = where(is_changing, low_halves(survivors), lane)
    paths.metric[0] = where(is_changing & ~spare, low_halves(survivors >> 16), metric)
    paths.source[0] = tag & (LANES - 1)
    paths.flipped[0] = ~(tag < LANES)


@inlined
def _count_below(paths: Paths, threshold: int, width: int) -> int:
    """The number of candidates whose metric is below `threshold`."""
    count = splat(0)
    for v in range(width):
        # A mask is -1 where it holds, so subtracting it counts.
        count = count - (paths.metric[v] < threshold) - (paths.flip_metric[v] < threshold)
    return total(count)


@inlined
def _select_by_threshold(paths: Paths, list_size: int, width: int) -> None:
    """Select a long list's survivors, by bisecting for the metric of the last one.

    The tag 2i stands for path i, and 2i + 1 for its flip. The survivors stay in the order of their
    tags, so `source` ascends. Of the candidates that tie at the threshold, the first survive.
    """
    threshold = 0
    step = (INT16_MAX + 1) // 2
    while step:
        if _count_below(paths, threshold + step, width) < list_size:
            threshold += step
        step //= 2
    places_for_ties = list_size - _count_below(paths, threshold, width)

    # List the survivors' tags. `x & -x` is the lowest set bit of x, and `x &= x - 1` clears it.
    candidates = paths.staging
    tags = paths.staging + 2
    survivor_count = 0
    for v in range(width):
        candidates[0] = interleave(paths.metric[v], paths.flip_metric[v], 0)
        candidates[1] = interleave(paths.metric[v], paths.flip_metric[v], 1)
        for half in range(2):
            survivors = mask_bits(candidates[half] < threshold)
            tied = mask_bits(~(splat(threshold) < candidates[half])) & ~survivors
            while tied and places_for_ties:
                survivors |= tied & -tied
                tied &= tied - 1
                places_for_ties -= 1
            while survivors:
                poke(tags, survivor_count, (2 * v + half) * LANES + trailing_zeros(survivors))
                survivors &= survivors - 1
                survivor_count += 1

    for v in range(width):
        tag = where(paths.spare[v], peek(tags, list_size - 1), tags[v])
        paths.source[v] = tag >> 1
        paths.flipped[v] = -(tag & 1)
    # `flip_metric` is the row after `metric`, so one call gathers both.
    metrics = gather_rows(paths.metric, 2, paths.source, paths.staging, width)
    for v in range(width):
        metric = where(paths.flipped[v], metrics[width + v], metrics[v])
        paths.metric[v] = where(paths.spare[v], INT16_MAX, metric)


@inlined
def permute_rows(
    rows: Rows, row_count: int, source: Rows, paths: Paths, long_list: LongList | None
) -> None:
    """In each of `row_count` rows, give every lane the value of the lane that `source` names."""
    if long_list is None:
        indices = source[0]
        for row in range(row_count):
            rows[row] = permute_lanes(rows + row, 0, indices)
    else:
        width = long_list.width
        for first_row in range(0, row_count, STAGING_ROWS):
            block = rows + first_row * width
            block_rows = min(row_count - first_row, STAGING_ROWS)
            permuted = gather_rows(block, block_rows, source, paths.staging, width)
            for i in range(block_rows * width):
                block[i] = permuted[i]


@inlined
def gather_rows(rows: Rows, row_count: int, source: Rows, staging: Rows, width: int) -> Rows:
    """Copy a long list's rows to `staging`, with each lane taken from the one that `source` names.

    Since `source` ascends, a vector draws on a short stretch of the row: mostly one or two windows
    of 32 lanes. The result is `staging`.
    """
    for v in range(width):
        start = peek(source, v * LANES)
        last = peek(source, v * LANES + LANES - 1)
        indices = source[v] - start
        for i in range(0, row_count * width, width):
            staging[i + v] = permute_lanes(rows + i, start, indices)
        while start + LANES <= last:
            start += LANES
            indices = indices - LANES
            for i in range(0, row_count * width, width):
                # A lane whose index has gone negative was served by an earlier window.
                picked = permute_lanes(rows + i, start, indices)
                staging[i + v] = where(indices, staging[i + v], picked)
    return staging
