"""The metric check of `decoders/plausibility.py` in the kernel, where each lane is a frame of SC.

It works on whole nodes, and leaves out the frozen nodes that SC skips. Those are the least reliable
bit channels, which say next to nothing about whether a path is right.
"""

import math

from ...._support.jit import inlined
from ....simd.primitives import INT16_MAX, Vector, magnitude, maximum, minimum, splat, where
from ....simd.rows import Rows, peek, poke
from ..plausibility import MIN_LEAD_BITS
from .workspace import Paths

# The true LLRs of a frame that can be decoded never get more fixed-point steps to a nat than this.
# More means that the soft values are in smaller units, which would make every answer look doubtful.
_MAX_STEPS_PER_NAT = 512.0


@inlined
def start_check(paths: Paths, frame: int, scale: float) -> None:
    """Begin a frame whose LLRs have `scale` fixed-point steps to a nat. It has no rival yet."""
    poke(paths.steps_per_bit, frame, int(min(scale, _MAX_STEPS_PER_NAT) * math.log(2)))
    poke(paths.rival_log_odds, frame, -INT16_MAX)


@inlined
def is_plausible(paths: Paths, frame: int) -> bool:
    """Whether the frame's best rival has ended far enough behind."""
    return peek(paths.rival_log_odds, frame) < -MIN_LEAD_BITS * peek(paths.steps_per_bit, frame)


@inlined
def _surprise(llr: Vector, one_bit: Vector) -> Vector:
    """ln(1/2) - ln p for a bit that is taken to be 0, by its tangent at 0 and its asymptotes."""
    return maximum(-(llr >> 1), -minimum(llr, 0) - one_bit)


@inlined
def check_frozen_node(node: Rows, size: int, paths: Paths) -> None:
    """Weigh a node whose codeword is all zeros."""
    one_bit = paths.steps_per_bit[0]
    evidence = splat(0)
    for i in range(size):
        evidence = evidence + _surprise(node[i], one_bit)
    paths.rival_log_odds[0] = paths.rival_log_odds[0] + evidence


@inlined
def check_repetition_node(node: Rows, size: int, paths: Paths) -> None:
    """Weigh a repetition node: first its frozen bits, and then the codeword that it discards."""
    one_bit = paths.steps_per_bit[0]
    data_llr = splat(0)
    for i in range(size):
        data_llr = data_llr + node[i]
    evidence = one_bit  # One of the node's bits is data, and so no surprise.
    for i in range(size):
        evidence = evidence + _surprise(where(data_llr, -node[i], node[i]), one_bit)
    paths.rival_log_odds[0] = maximum(paths.rival_log_odds[0] + evidence, -magnitude(data_llr))


@inlined
def check_data_node(node: Rows, size: int, paths: Paths) -> None:
    """Weigh a rate-1 node, whose best rival flips its weakest LLR."""
    weakest = splat(INT16_MAX)
    for i in range(size):
        weakest = minimum(weakest, magnitude(node[i]))
    paths.rival_log_odds[0] = maximum(paths.rival_log_odds[0], -weakest)
