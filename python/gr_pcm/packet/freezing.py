"""Incremental freezing: the order in which a code gives up its payload bits.

After Li, Tse, Chen and Shen, "Capacity-Achieving Rateless Polar Codes". A bit that the receiver
knows is a frozen bit, so learning a codeword's weakest bits lowers its rate after it has been sent.
Each level gives its bits up in a fixed order. So all that the two ends must agree on is a *depth*
for each level, which counts steps of a few bits along that order.
"""

import functools

import numpy as np
from numpy.typing import NDArray

from .._support.integers import ceil_div
from ..codec.code import Code

# For each level of a code, the steps of its weakest bits that are frozen.
Depths = tuple[int, ...]

# The fullest level is all frozen at this depth.
MAX_DEPTH = 128
# A position's polarisation weight adds 1.18^i for each bit i that is set in it. Of the bases that
# were simulated at a length of 2,048, this one did as well as density evolution.
_WEIGHT_BASE_PERCENT = 118
_WEIGHT_UNIT = 1 << 20


class FreezingOrder:
    """A code's payload bits, level by level and from the weakest on. It is the same on any CPU.

    Attributes:
        code: The code.
        step_bits: The bits in one step of depth.
        no_depths: The depths at which nothing is frozen.
        full_depths: The depths at which every payload bit is.
    """

    def __init__(self, code: Code) -> None:
        self.code = code
        levels, positions = (indices[: code.k] for indices in np.nonzero(code.data))
        weights = _polarisation_weights(positions)
        self._orders = []
        for level in range(code.m):
            (bits,) = np.nonzero(levels == level)
            self._orders.append(bits[np.argsort(weights[bits], kind="stable")])
        self.step_bits = ceil_div(max(map(len, self._orders)), MAX_DEPTH)
        self.no_depths: Depths = (0,) * code.m
        self.full_depths: Depths = tuple(ceil_div(len(one), self.step_bits) for one in self._orders)

    def mask(self, depths: Depths) -> NDArray[np.bool_]:
        """Shape (k,). True for the payload bits that are frozen at these depths."""
        is_frozen = np.zeros(self.code.k, bool)
        for order, depth in zip(self._orders, depths, strict=True):
            is_frozen[order[: depth * self.step_bits]] = True
        return is_frozen

    def free_bits(self, depths: Depths) -> int:
        """How many payload bits are not frozen at these depths."""
        return sum(
            max(len(order) - depth * self.step_bits, 0)
            for order, depth in zip(self._orders, depths, strict=True)
        )


@functools.lru_cache(32)
def freezing_order(code: Code) -> FreezingOrder:
    """A code's `FreezingOrder`, which is worked out once."""
    return FreezingOrder(code)


def deeper_of(first: Depths, second: Depths) -> Depths:
    """The depths that freeze all that either of these does."""
    return tuple(map(max, first, second))


def _polarisation_weights(positions: NDArray[np.intp]) -> NDArray[np.int64]:
    """For each position of u, an integer that grows with its reliability on nearly any channel."""
    weights = np.zeros(len(positions), np.int64)
    for bit in range(int(positions.max()).bit_length()):
        weight = _WEIGHT_UNIT * _WEIGHT_BASE_PERCENT**bit // 100**bit
        weights += weight * ((positions >> bit) & 1).astype(np.int64)
    return weights
