"""The WCDMA turbo code of 3GPP TS 25.212, with a decoder that has one frame to a lane."""

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined, kernel
from ..simd.log_add import log_add
from ..simd.lowering import LANES
from ..simd.primitives import Vector, maximum, minimum, splat
from ..simd.rows import Rows, rows_of
from .turbo_interleaver import turbo_interleaver

Bits = NDArray[np.uint8]
Floats = NDArray[np.float32]

_STATES, _TAIL = 8, 3
# Keeps sums of LLRs within single precision.
_LARGEST_LLR = 1e4
_IMPOSSIBLE = -1e9


class TurboCode:
    """A codeword is x, z, z' for each of k bits, and then x, z for each encoder's three tail bits.

    x is an encoder's input, and z and z' are the parities of the first and the second.
    """

    def __init__(self, k: int) -> None:
        self.k, self.length = k, 3 * k + 4 * _TAIL
        # Where a codeword has each encoder's x and z at each step.
        tails = 3 * k + np.arange(4 * _TAIL).reshape(2, _TAIL, 2)
        first = 3 * np.arange(k)[:, None] + [0, 1]
        second = np.c_[3 * turbo_interleaver(k), 3 * np.arange(k) + 2]
        self._places = np.concatenate([[first, second], tails], axis=1)

    def encode(self, bits: Bits) -> Bits:
        """(frames, k) -> (frames, length)."""
        codewords = np.empty((len(bits), self.length), np.uint8)
        codewords[:, : 3 * self.k : 3] = bits
        _encode(self._places, codewords)
        return codewords

    def decode(self, llrs: Floats, iterations: int, is_exact: bool) -> Bits:
        """(frames, length) LLRs, positive for 1 -> (frames, k), by log-MAP or max-log-MAP."""
        bits = np.empty((len(llrs), self.k), np.uint8)
        forward = np.empty((self.k + _TAIL + 2, _STATES, LANES), np.float32)
        for first in range(0, len(llrs), LANES):
            group = llrs[first : first + LANES]
            beliefs = np.zeros((self.length, LANES), np.float32)
            beliefs[:, : len(group)] = group.T.clip(-_LARGEST_LLR, _LARGEST_LLR)
            extrinsic = np.zeros((2, self.k + _TAIL, LANES), np.float32)
            for _ in range(iterations):
                for places, own in zip(self._places, extrinsic):
                    _bcjr(places, beliefs, own, forward, is_exact)
            bits[first : first + LANES] = beliefs[: 3 * self.k : 3, : len(group)].T > 0
        return bits


@inlined
def _branch(state: int, entering: int) -> tuple[int, int, int]:
    """x, z and the next state, when this bit enters the register, whose newest bit is lowest.

    The feedback polynomial is 1 + D^2 + D^3, and the forward one 1 + D + D^3.
    """
    x = entering ^ (state >> 1 & 1) ^ state >> 2
    z = entering ^ (state & 1) ^ state >> 2
    return x, z, (state << 1 & 6) | entering


@kernel
def _encode(places: NDArray[np.intp], codewords: Bits) -> None:
    steps = places.shape[1]
    for frame in range(len(codewords)):
        word = codewords[frame]
        for encoder in range(2):
            state = 0
            for step in range(steps):
                x_at, z_at = places[encoder, step, 0], places[encoder, step, 1]
                # In the tail, x is whatever lets zeros enter.
                entering = _branch(state, 0)[0] ^ word[x_at] if step < steps - _TAIL else 0
                word[x_at], word[z_at], state = _branch(state, entering)


@inlined
def _either(a: Vector, b: Vector, is_exact: bool) -> Vector:
    return log_add(a, b) if is_exact else maximum(a, b)


@inlined
def _normalise(metrics: Rows) -> None:
    for state in range(_STATES - 1, -1, -1):
        metrics[state] = metrics[state] - metrics[0]


@kernel
def _bcjr(
    places: NDArray[np.intp], beliefs: Floats, extrinsic: Floats, forward: Floats, is_exact: bool
) -> None:
    """One encoder's turn. `beliefs` holds the channel's LLRs plus both encoders' `extrinsic`."""
    steps, llr, own, alpha = len(places), rows_of(beliefs), rows_of(extrinsic), rows_of(forward)
    beta, earlier = alpha + steps * _STATES, alpha + (steps + 1) * _STATES
    for state in range(_STATES):
        alpha[state] = splat(_IMPOSSIBLE * (state > 0))
    for step in range(steps):
        x_llr, z_llr = llr[places[step, 0]] - own[step], llr[places[step, 1]]
        now, then = alpha + step * _STATES, alpha + (step + 1) * _STATES
        for state in range(_STATES):
            # Two states lead here, which differ in their oldest bit, and so in both x and z.
            x, z, _ = _branch(state >> 1, state & 1)
            first = now[state >> 1] + x_llr * x + z_llr * z
            second = now[state >> 1 | 4] + x_llr * (1 - x) + z_llr * (1 - z)
            then[state] = _either(first, second, is_exact)
        _normalise(then)

    for state in range(_STATES):
        beta[state] = alpha[state]
    for step in range(steps - 1, -1, -1):
        x_llr, z_llr = llr[places[step, 0]] - own[step], llr[places[step, 1]]
        zero = one = splat(_IMPOSSIBLE)
        for state in range(_STATES):
            entering = _branch(state, 0)[0]  # That which x = 0 gives.
            _, z, following = _branch(state, entering)
            if_zero, if_one = beta[following] + z_llr * z, beta[following ^ 1] + z_llr * (1 - z)
            earlier[state] = _either(if_zero, if_one + x_llr, is_exact)
            zero = _either(zero, alpha[step * _STATES + state] + if_zero, is_exact)
            one = _either(one, alpha[step * _STATES + state] + if_one, is_exact)
        _normalise(earlier)
        beta, earlier = earlier, beta
        own[step] = minimum(maximum(one - zero, -_LARGEST_LLR), _LARGEST_LLR)
        llr[places[step, 0]] = x_llr + own[step]
