"""Successive cancellation along one level's schedule, for every lane at once.

No path is ever copied. A fork only permutes `origin`, `parities` and the word being filled.
Other rows follow their stage's origin when they are next read, if a fork has come between.
"""

from ...._support.jit import inlined
from ....simd.permute import permute_lanes
from ....simd.primitives import (
    INT16_MAX,
    Vector,
    magnitude,
    mask_bits,
    maximum,
    minimum,
    splat,
    where,
)
from ....simd.rows import Rows
from .dependent_bits import apply_dependent_bit, update_parities
from .metric_check import check_data_node, check_frozen_node, check_repetition_node
from .path_selection import (
    gather_rows,
    normalise_metrics,
    permute_rows,
    select_survivors,
    worst_metric,
)
from .plan import Plan
from .schedule import (
    APPLY_DEPENDENT,
    CHECK_FROZEN,
    CHECK_REPETITION,
    COMBINE,
    DESCEND,
    FORK,
    LEFT,
    NORMALISE,
    PENALISE,
    RIGHT,
    SHORTCUT,
    UPDATE_PARITIES,
)
from .workspace import (
    BIT_INDEX_MASK,
    SIGN_BIT,
    STAGING_ROWS,
    WORD_BITS,
    WORD_SHIFT,
    LongList,
    Paths,
    row_width,
)

_ALL_STAGES = -1  # An integer with every bit set.


@inlined
def decode_level(level: int, plan: Plan, paths: Paths, long_list: LongList | None) -> None:
    """Run the steps of the level whose LLRs are loaded, and fill its rows of `paths.words`."""
    steps = plan.steps
    frames = plan.frames
    width = row_width(long_list)
    words = paths.words + level * plan.words_per_level * width
    level_origin = paths.origin + (plan.stages + 1) * width
    # A fork permutes the origins from stage 1 on, the level's, and the parities that follow them.
    forked_rows = plan.stages + 1 + plan.parity_terms.shape[1]
    for v in range(width):
        level_origin[v] = paths.identity[v]
    stale_stages = 0  # Bit s is set if a fork has changed the list since origin s was reset.

    step = plan.level_starts[level]
    while step < plan.level_starts[level + 1]:
        operation = steps[step, 0]
        stage = steps[step, 1]
        position = steps[step, 2]
        operand = steps[step, 3]
        step += 1
        size = 1 << stage  # This is also the stage's bit in `stale_stages`.
        half = size >> 1
        node = paths.llr + size * width
        child = paths.llr + half * width
        word = words + (position >> WORD_SHIFT) * width
        first_bit = position & BIT_INDEX_MASK
        origin = paths.origin + stage * width

        if operation <= DESCEND:  # LEFT or DESCEND.
            if operation == LEFT:
                _left_llrs(node, child, half * width)
            for v in range(width):
                origin[v] = paths.identity[v]
            stale_stages &= ~size
        elif operation == RIGHT:
            # At the first level's root, all paths of a frame have the same LLRs.
            is_stale = (stale_stages & size) != 0 and (level > 0 or stage < plan.stages)
            _right_llrs(node, child, word, first_bit, half, origin, is_stale, paths, long_list)
            for v in range(width):
                origin[v] = paths.identity[v]
            stale_stages &= ~size
        elif operation == COMBINE:
            if size > WORD_BITS and (stale_stages & size):
                permute_rows(word, half // WORD_BITS, origin, paths, long_list)
            _combine(word, half, operand, width)
        elif operation == FORK:
            _score_repetition(node, size, word, operand, paths, width)
            if select_survivors(paths, frames, long_list):
                permute_rows(paths.origin + width, forked_rows, paths.source, paths, long_list)
                permute_rows(word, 1, paths.source, paths, long_list)
                for v in range(width):
                    word[v] = word[v] ^ (paths.flipped[v] & operand)
                stale_stages = _ALL_STAGES
        elif operation == SHORTCUT:
            if _can_shortcut(node, size, paths, frames, width):
                _hard_decide(node, size, word, first_bit, width)
                step += operand
        elif operation == PENALISE:
            _penalise_frozen(node + position * width, operand, paths.metric, width)
        elif operation == NORMALISE:
            normalise_metrics(paths, frames, width)
        elif operation == APPLY_DEPENDENT:
            apply_dependent_bit(operand, position, node, size, word, paths.parities, width)
        elif operation == UPDATE_PARITIES:
            terms = plan.parity_terms
            update_parities(word, first_bit, size, terms, operand, paths.parities, width)
        elif long_list is None:  # Only SC has the steps that remain, so a long list omits them.
            _check_node(operation, node, size, paths)

    # The earlier levels' codewords have stayed in their lanes through all of this level's forks.
    permute_rows(paths.words, level * plan.words_per_level, level_origin, paths, long_list)


@inlined
def _check_node(operation: int, node: Rows, size: int, paths: Paths) -> None:
    if operation == CHECK_FROZEN:
        check_frozen_node(node, size, paths)
    elif operation == CHECK_REPETITION:
        check_repetition_node(node, size, paths)
    else:
        check_data_node(node, size, paths)


@inlined
def f(a: Vector, b: Vector) -> Vector:
    """The LLR of the XOR of two bits by min-sum: sign(a) sign(b) min(|a|, |b|)."""
    return maximum(minimum(a, b), -maximum(a, b))


@inlined
def g(a: Vector, b: Vector, xor: Vector) -> Vector:
    """The LLR of the second of two bits, given their XOR in the sign bit of `xor`."""
    return where(xor, b - a, b + a)


@inlined
def _left_llrs(node: Rows, child: Rows, vector_count: int) -> None:
    """Compute the left child's LLRs, by applying f to the two halves of the node's."""
    for i in range(vector_count):
        child[i] = f(node[i], node[vector_count + i])


@inlined
def _right_llrs(
    node: Rows,
    child: Rows,
    words: Rows,
    first_bit: int,
    half: int,
    origin: Rows,
    is_stale: bool,
    paths: Paths,
    long_list: LongList | None,
) -> None:
    """Compute the right child's `half` LLRs, by applying g to the two halves of the node's.

    The left child's codeword, the partial sums, begins at `first_bit` of `words`. If the node's
    rows are stale, they are permuted by `origin` as they are read.
    """
    width = row_width(long_list)
    block_rows = min(half, STAGING_ROWS)
    indices = origin[0]
    for start in range(0, half, STAGING_ROWS):
        upper = node + start * width
        lower = node + (half + start) * width
        if long_list is not None and is_stale:
            upper = gather_rows(upper, block_rows, origin, paths.staging, width)
            lower_staging = paths.staging + block_rows * width
            lower = gather_rows(lower, block_rows, origin, lower_staging, width)
        output = child + start * width
        word = words + (start >> WORD_SHIFT) * width
        for row in range(block_rows):
            shift_to_sign = ~(first_bit + start + row) & BIT_INDEX_MASK
            for v in range(width):
                i = row * width + v
                if long_list is None and is_stale:
                    a = permute_lanes(upper + i, 0, indices)
                    b = permute_lanes(lower + i, 0, indices)
                else:
                    a = upper[i]
                    b = lower[i]
                output[i] = g(a, b, word[v] << shift_to_sign)


@inlined
def _combine(words: Rows, half: int, left_mask: int, width: int) -> None:
    """Join the children's codewords of `half` bits: (left, right) becomes (left ^ right, right)."""
    if half < WORD_BITS:
        for v in range(width):
            words[v] = words[v] ^ ((words[v] >> half) & left_mask)
    else:
        vector_count = (half // WORD_BITS) * width
        for i in range(vector_count):
            words[i] = words[i] ^ words[vector_count + i]


@inlined
def _penalise_frozen(llr: Rows, count: int, metric: Rows, width: int) -> None:
    """Charge for `count` frozen positions. Each is 0, and costs the size of a negative LLR."""
    for v in range(width):
        cost = metric[v]
        for i in range(count):
            cost = cost - minimum(llr[i * width + v], 0)
        metric[v] = cost


@inlined
def _score_repetition(
    node: Rows, size: int, word: Rows, node_mask: int, paths: Paths, width: int
) -> None:
    """Give each path the likelier codeword of a repetition node, and its flip the other.

    The two codewords are all zeros and all ones. `node_mask` marks the node's bits in `word`.
    """
    for v in range(width):
        cost_of_zeros = splat(0)
        cost_of_ones = splat(0)
        for i in range(size):
            llr = node[i * width + v]
            cost_of_zeros = cost_of_zeros - minimum(llr, 0)
            cost_of_ones = cost_of_ones + maximum(llr, 0)
        paths.flip_metric[v] = paths.metric[v] + maximum(cost_of_zeros, cost_of_ones)
        paths.metric[v] = paths.metric[v] + minimum(cost_of_zeros, cost_of_ones)
        word[v] = word[v] ^ ((cost_of_ones < cost_of_zeros) & node_mask)


@inlined
def _can_shortcut(node: Rows, size: int, paths: Paths, frames: int, width: int) -> bool:
    """Whether hard decisions on a rate-1 node are just what deciding bit by bit would give.

    No leaf's LLR is smaller than the node's weakest. If flipping even that cannot enter the list,
    no fork below changes anything. An LLR of zero is a tie, which the two ways may break apart.
    """
    worst = worst_metric(paths, frames, width)
    may_differ = splat(0)
    for v in range(width):
        weakest = splat(INT16_MAX)
        for i in range(size):
            weakest = minimum(weakest, magnitude(node[i * width + v]))
        flip_may_enter = (paths.metric[v] + weakest) < worst
        may_differ = may_differ | flip_may_enter | (weakest < 1)
    return not mask_bits(may_differ)


@inlined
def _hard_decide(node: Rows, size: int, words: Rows, first_bit: int, width: int) -> None:
    """Take the signs of a node's LLRs as its codeword, which begins at `first_bit` of `words`."""
    for start in range(0, size, WORD_BITS):
        word = words + (start // WORD_BITS) * width
        for v in range(width):
            bits = splat(0)
            for position in range(start + min(size, WORD_BITS) - 1, start - 1, -1):
                is_negative = (node[position * width + v] >> SIGN_BIT) & 1
                bits = (bits << 1) | is_negative
            word[v] = word[v] | (bits << first_bit)
