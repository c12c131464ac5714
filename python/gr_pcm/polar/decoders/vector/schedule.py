"""The decoding tree, walked once for each code into a flat list of steps.

A node at `stage` covers 2^stage positions. A step is (operation, stage, position, operand).
"""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .workspace import WORD

LEFT = 0  # Compute the left child's LLRs.
DESCEND = 1  # Go to a left child whose LLRs nobody needs.
RIGHT = 2  # Compute the right child's LLRs.
COMBINE = 3  # Join the children's codewords. The operand marks the left one's bits in its word.
FORK = 4  # Decide a node's only data bit, its last. The operand marks the node's bits in its word.
SHORTCUT = 5  # If an all-data node cannot change the list, decide it and skip `operand` steps.
PENALISE = 6  # Charge each path for `operand` frozen positions, from `position` of the node on.
NORMALISE = 7  # Bring each frame's best metric back to zero.
DEPEND = 8  # Add dependent bit number `operand`, which is at `position`, to its node's codeword.
TALLY = 9  # Add a decided all-data node to the parities. It begins at unfrozen bit `operand`.

Step = tuple[int, int, int, int]


def schedule(
    frozen: NDArray[np.bool_], dependent: NDArray[np.bool_], *, listing: bool
) -> list[NDArray[np.int32]]:
    """The steps of each level. Without `listing` there is one path, whose metric is of no use."""
    length = frozen.shape[1]
    # Until the first data bit there is one path, however long the list.
    first_listed = int(np.argmin(frozen)) if listing else frozen.size
    tree = _Tree(frozen, dependent, first_listed)
    levels: list[NDArray[np.int32]] = []
    for first in range(0, frozen.size, length):
        steps = np.array(list(tree.steps(length.bit_length() - 1, first)), np.int32).reshape(-1, 4)
        steps[:, 2] %= length
        levels.append(steps)
    return levels


class _Tree:
    """Its positions run on from level to level. Shaping bits count as data."""

    def __init__(
        self, frozen: NDArray[np.bool_], dependent: NDArray[np.bool_], first_listed: int
    ) -> None:
        self._data_before: list[int] = [0, *np.cumsum(~frozen).tolist()]
        self._dependent: list[int] = np.flatnonzero(dependent).tolist()
        self._first_listed, self._word = first_listed, min(WORD, frozen.shape[1])

    def steps(self, stage: int, position: int, *, is_tallied: bool = True) -> Iterator[Step]:
        """Decode the node whose LLRs have just been computed."""
        size = 1 << stage
        data_bits, dependent = self._data_bits(position, size), self._dependent_in(position, size)
        is_tallied &= bool(self._dependent) and position < self._dependent[-1]
        if self._is_idle(position, size):
            return
        if size <= WORD and data_bits == self._data_bits(position + size - 1, 1):
            yield from ((DEPEND, stage, self._dependent[i], i) for i in dependent)
            if data_bits == 0:
                yield PENALISE, stage, 0, size
            else:
                yield FORK, stage, position, self._bits(position, size)
                if is_tallied:  # The last bit of a codeword is the last bit of u.
                    yield TALLY, 0, position + size - 1, self._data_before[position]
        elif data_bits == 0 and not dependent:
            for start in range(0, size, WORD):
                yield PENALISE, stage, start, WORD
                yield NORMALISE, stage, position, 0
        elif data_bits == size:
            long_way = list(self._split(stage, position, is_tallied=False))
            yield SHORTCUT, stage, position, len(long_way)
            yield from long_way
            if is_tallied:
                yield TALLY, stage, position, self._data_before[position]
        else:
            yield from self._split(stage, position, is_tallied=is_tallied)
        # Only frozen bits raise the best metric, and one word's worth cannot overflow it.
        if size == WORD and data_bits < size and position + size > self._first_listed:
            yield NORMALISE, stage, position, 0

    def _split(self, stage: int, position: int, *, is_tallied: bool) -> Iterator[Step]:
        half = 1 << stage - 1
        yield DESCEND if self._is_idle(position, half) else LEFT, stage, position, 0
        yield from self.steps(stage - 1, position, is_tallied=is_tallied)
        yield RIGHT, stage, position, 0
        yield from self.steps(stage - 1, position + half, is_tallied=is_tallied)
        yield COMBINE, stage, position, self._bits(position, min(half, WORD))

    def _data_bits(self, position: int, size: int) -> int:
        return self._data_before[position + size] - self._data_before[position]

    def _dependent_in(self, position: int, size: int) -> range:
        return range(*(bisect_left(self._dependent, end) for end in (position, position + size)))

    def _is_idle(self, position: int, size: int) -> bool:
        """Whether a node is all zeros, and its penalties would tell no paths apart."""
        is_zero = self._data_bits(position, size) == 0 and not self._dependent_in(position, size)
        return is_zero and position < self._first_listed

    def _bits(self, position: int, count: int) -> int:
        return (1 << count) - 1 << position % self._word
