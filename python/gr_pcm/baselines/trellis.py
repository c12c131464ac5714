"""One constituent code of the WCDMA turbo code: its encoder, and its BCJR decoder.

It is a recursive systematic convolutional code of 8 states. At each step it sends its input x and
a parity z. The decoder works on 32 frames at once, one to each lane of a vector.
"""

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined, kernel
from ..simd.log_add import log_add
from ..simd.primitives import Vector, maximum, minimum, splat
from ..simd.rows import Rows, rows_of

Floats = NDArray[np.float32]
# For each step of the trellis, the positions of x and of z in the turbo codeword.
Positions = NDArray[np.intp]

STATES = 8
TAIL_STEPS = 3
# This keeps sums of LLRs within single precision.
MAX_LLR = 1e4
_IMPOSSIBLE = -1e9


@inlined
def _branch(state: int, entering: int) -> tuple[int, int, int]:
    """x, z and the next state, when this bit enters the register, whose newest bit is lowest.

    The feedback polynomial is 1 + D^2 + D^3, and the forward one 1 + D + D^3.
    """
    newest = state & 1
    middle = (state >> 1) & 1
    oldest = state >> 2
    x = entering ^ middle ^ oldest
    z = entering ^ newest ^ oldest
    return x, z, (middle << 2) | (newest << 1) | entering


@inlined
def _feedback(state: int) -> int:
    """The bit that enters the register when x is 0."""
    return _branch(state, 0)[0]


@kernel
def encode_constituent(positions: Positions, codewords: NDArray[np.uint8]) -> None:
    """Add one encoder's parities and tail to codewords that hold their systematic bits."""
    steps = len(positions)
    for frame in range(len(codewords)):
        codeword = codewords[frame]
        state = 0
        for step in range(steps):
            x_position = positions[step, 0]
            z_position = positions[step, 1]
            # In the tail, x is whatever lets zeros enter, which brings the state back to zero.
            is_tail = step >= steps - TAIL_STEPS
            entering = 0 if is_tail else _feedback(state) ^ codeword[x_position]
            codeword[x_position], codeword[z_position], state = _branch(state, entering)


@inlined
def _max_star(a: Vector, b: Vector, is_exact: bool) -> Vector:
    """ln(e^a + e^b) for log-MAP, and the larger of the two for max-log-MAP."""
    return log_add(a, b) if is_exact else maximum(a, b)


@inlined
def _start_in_state_zero(metrics: Rows) -> None:
    metrics[0] = splat(0.0)
    for state in range(1, STATES):
        metrics[state] = splat(_IMPOSSIBLE)


@inlined
def _normalise(metrics: Rows) -> None:
    """Take the metric of state 0 from all of them."""
    for state in range(STATES - 1, -1, -1):
        metrics[state] = metrics[state] - metrics[0]


@inlined
def _forward_step(
    alpha: Rows, x_llr: Vector, z_llr: Vector, next_alpha: Rows, is_exact: bool
) -> None:
    for state in range(STATES):
        # Two states lead here, which differ in their oldest bit, and so in both x and z.
        previous = state >> 1
        x, z, _ = _branch(previous, state & 1)
        from_first = alpha[previous] + x_llr * x + z_llr * z
        from_second = alpha[previous | 4] + x_llr * (1 - x) + z_llr * (1 - z)
        next_alpha[state] = _max_star(from_first, from_second, is_exact)
    _normalise(next_alpha)


@inlined
def _backward_step(
    alpha: Rows, beta: Rows, x_llr: Vector, z_llr: Vector, previous_beta: Rows, is_exact: bool
) -> Vector:
    """Step back through the trellis, and return this step's extrinsic LLR of x."""
    x_is_zero = splat(_IMPOSSIBLE)
    x_is_one = splat(_IMPOSSIBLE)
    for state in range(STATES):
        # Flipping x flips z, and the newest bit of the next state.
        _, z, next_state = _branch(state, _feedback(state))
        if_zero = beta[next_state] + z_llr * z
        if_one = beta[next_state ^ 1] + z_llr * (1 - z)
        previous_beta[state] = _max_star(if_zero, if_one + x_llr, is_exact)
        x_is_zero = _max_star(x_is_zero, alpha[state] + if_zero, is_exact)
        x_is_one = _max_star(x_is_one, alpha[state] + if_one, is_exact)
    _normalise(previous_beta)
    return minimum(maximum(x_is_one - x_is_zero, -MAX_LLR), MAX_LLR)


@kernel
def bcjr(
    positions: Positions, posterior: Floats, extrinsic: Floats, scratch: Floats, is_exact: bool
) -> None:
    """Run one constituent decoder, and update both arrays of LLRs in place.

    Args:
        positions: Where the codeword has this encoder's x and z at each step.
        posterior: For each bit of the codeword, the channel's LLR plus both decoders' extrinsic
            LLRs, with shape (length, LANES). Positive means 1.
        extrinsic: This decoder's extrinsic LLRs, with shape (steps, LANES).
        scratch: Room for the state metrics, with shape (steps + 2, STATES, LANES).
        is_exact: True for log-MAP, and False for max-log-MAP.
    """
    steps = len(positions)
    llrs = rows_of(posterior)
    own_llrs = rows_of(extrinsic)
    alphas = rows_of(scratch)

    _start_in_state_zero(alphas)
    for step in range(steps):
        x_llr = llrs[positions[step, 0]] - own_llrs[step]
        z_llr = llrs[positions[step, 1]]
        alpha = alphas + step * STATES
        _forward_step(alpha, x_llr, z_llr, alpha + STATES, is_exact)

    # The backward pass needs only two steps' metrics at a time, which lie after the alphas.
    beta = alphas + steps * STATES
    previous_beta = beta + STATES
    _start_in_state_zero(beta)
    for step in range(steps - 1, -1, -1):
        x_llr = llrs[positions[step, 0]] - own_llrs[step]
        z_llr = llrs[positions[step, 1]]
        alpha = alphas + step * STATES
        own_llrs[step] = _backward_step(alpha, beta, x_llr, z_llr, previous_beta, is_exact)
        llrs[positions[step, 0]] = x_llr + own_llrs[step]
        beta, previous_beta = previous_beta, beta
