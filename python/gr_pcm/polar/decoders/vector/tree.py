"""Successive cancellation along one level's schedule, for every lane at once.

No path is ever copied. A fork only permutes `origin`, `parities` and the word being filled.
Other rows follow their stage's origin when they are next read, if a fork has come between.
"""

from ...._support.jit import inlined
from ....simd.permute import permuted
from ....simd.primitives import (
    LARGEST,
    Vector,
    lane_bits,
    magnitude,
    maximum,
    minimum,
    splat,
    where,
)
from ....simd.rows import Rows
from .parities import add_dependent, tally
from .plan import Plan
from .schedule import COMBINE, DEPEND, DESCEND, FORK, LEFT, NORMALISE, PENALISE, RIGHT, SHORTCUT
from .selection import follow, gathered, normalise, select, worst_metric
from .workspace import STAGING_ROWS, WORD, LongList, Paths, row_width


@inlined
def walk(level: int, plan: Plan, paths: Paths, long_list: LongList | None) -> None:
    """Decode the level whose LLRs are loaded, into its rows of `paths.words`."""
    steps, frames, width = plan.steps, plan.frames, row_width(long_list)
    words, origins = paths.words + level * plan.words * width, plan.stages + 1
    level_origin = paths.origin + origins * width
    carried = origins + plan.parity_terms.shape[1]  # The parities' rows come after the origins.
    for v in range(width):
        level_origin[v] = paths.identity[v]
    moved = 0  # Bit s is set if a fork has changed the list since origin s was reset.
    at = plan.level_starts[level]
    while at < plan.level_starts[level + 1]:
        operation, stage, position, operand = steps[at, 0], steps[at, 1], steps[at, 2], steps[at, 3]
        at += 1
        size = 1 << stage
        half = size >> 1
        node, child = paths.llr + size * width, paths.llr + half * width
        word = words + (position >> 4) * width
        origin = paths.origin + stage * width

        if operation <= DESCEND:
            if operation == LEFT:
                _left(node, child, half * width)
            for v in range(width):
                origin[v] = paths.identity[v]
            moved &= ~size
        elif operation == RIGHT:
            # At the first level's root, all paths of a frame have the same LLRs.
            is_stale = moved & size != 0 and (level > 0 or stage < plan.stages)
            _right(node, child, word, position % WORD, half, origin, is_stale, paths, long_list)
            for v in range(width):
                origin[v] = paths.identity[v]
            moved &= ~size
        elif operation == COMBINE:
            if size > WORD and moved & size:
                follow(word, half // WORD, origin, paths, long_list)
            _combine(word, half, operand, width)
        elif operation == FORK:
            _weigh(node, size, word, operand, paths, width)
            if select(paths, frames, long_list):
                follow(paths.origin + width, carried, paths.source, paths, long_list)
                follow(word, 1, paths.source, paths, long_list)
                for v in range(width):
                    word[v] = word[v] ^ (paths.flipped[v] & operand)
                moved = -1
        elif operation == SHORTCUT:
            if _is_safe(node, size, paths, frames, width):
                _decide(node, size, word, position % WORD, width)
                at += operand
        elif operation == PENALISE:
            _penalise(node + position * width, operand, paths.metric, width)
        elif operation == NORMALISE:
            normalise(paths, frames, width)
        elif operation == DEPEND:
            add_dependent(operand, position, node, size, word, paths.parities, width)
        else:
            tally(word, position % WORD, size, plan.parity_terms, operand, paths.parities, width)
    follow(paths.words, level * plan.words, level_origin, paths, long_list)


@inlined
def f(a: Vector, b: Vector) -> Vector:
    """The LLR of the XOR of two bits by min-sum: sign(a) sign(b) min(|a|, |b|)."""
    return maximum(minimum(a, b), -maximum(a, b))


@inlined
def g(a: Vector, b: Vector, xor: Vector) -> Vector:
    """The LLR of the second of two bits, given their XOR as a sign."""
    return where(xor, b - a, b + a)


@inlined
def _left(node: Rows, child: Rows, count: int) -> None:
    for i in range(count):
        child[i] = f(node[i], node[count + i])


@inlined
def _right(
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
    """Apply g. If the node's rows are stale, they follow `origin` as they are read."""
    width, height, picks = row_width(long_list), min(half, STAGING_ROWS), origin[0]
    for start in range(0, half, STAGING_ROWS):
        firsts, seconds = node + start * width, node + (half + start) * width
        if long_list is not None and is_stale:
            firsts = gathered(firsts, height, origin, paths.staging, width)
            seconds = gathered(seconds, height, origin, paths.staging + height * width, width)
        out, word = child + start * width, words + (start >> 4) * width
        for row in range(height):
            to_sign = ~(first_bit + start + row) & WORD - 1
            for v in range(width):
                i = row * width + v
                if long_list is None and is_stale:
                    a, b = permuted(firsts + i, 0, picks), permuted(seconds + i, 0, picks)
                else:
                    a, b = firsts[i], seconds[i]
                out[i] = g(a, b, word[v] << to_sign)


@inlined
def _combine(words: Rows, half: int, left_bits: int, width: int) -> None:
    """(left, right) becomes (left XOR right, right)."""
    if half < WORD:
        for v in range(width):
            words[v] = words[v] ^ (words[v] >> half & left_bits)
    else:
        count = half // WORD * width
        for i in range(count):
            words[i] = words[i] ^ words[count + i]


@inlined
def _penalise(llr: Rows, count: int, metric: Rows, width: int) -> None:
    """A frozen position is 0, and costs a path the size of any LLR that says otherwise."""
    for v in range(width):
        cost = metric[v]
        for i in range(count):
            cost = cost - minimum(llr[i * width + v], 0)
        metric[v] = cost


@inlined
def _weigh(node: Rows, size: int, word: Rows, bits: int, paths: Paths, width: int) -> None:
    """A repetition node is all zeros or all ones. Take the likelier; the other is the rival."""
    for v in range(width):
        zeros = ones = splat(0)
        for i in range(size):
            zeros = zeros - minimum(node[i * width + v], 0)
            ones = ones + maximum(node[i * width + v], 0)
        paths.rival[v] = paths.metric[v] + maximum(zeros, ones)
        paths.metric[v] = paths.metric[v] + minimum(zeros, ones)
        word[v] = word[v] ^ ((ones < zeros) & bits)


@inlined
def _is_safe(node: Rows, size: int, paths: Paths, frames: int, width: int) -> bool:
    """Whether hard decisions on an all-data node are just what deciding bit by bit would give.

    No leaf's LLR is smaller than the node's weakest. If flipping even that cannot enter the list,
    no fork below changes anything. An LLR of zero is a tie, which the two ways may break apart.
    """
    worst = worst_metric(paths, frames, width)
    doubt = splat(0)
    for v in range(width):
        weakest = splat(LARGEST)
        for i in range(size):
            weakest = minimum(weakest, magnitude(node[i * width + v]))
        doubt = doubt | (paths.metric[v] + weakest < worst) | (weakest < 1)
    return not lane_bits(doubt)


@inlined
def _decide(node: Rows, size: int, words: Rows, first_bit: int, width: int) -> None:
    """Hard decisions."""
    for start in range(0, size, WORD):
        word = words + start // WORD * width
        for v in range(width):
            bits = splat(0)
            for position in range(start + min(size, WORD) - 1, start - 1, -1):
                bits = (bits << 1) | (node[position * width + v] >> 15 & 1)
            word[v] = word[v] | bits << first_bit
