"""The decoding tree, walked once for each code into a flat list of steps.

A node at `stage` covers 2^stage positions. A step is (operation, stage, position, operand).
"""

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

Step = tuple[int, int, int, int]


def schedule(frozen: NDArray[np.bool_], *, listing: bool) -> list[NDArray[np.int32]]:
    """The steps of each level. Without `listing` there is one path, whose metric is of no use."""
    levels: list[NDArray[np.int32]] = []
    has_forked = False
    for mask in frozen:
        data = np.flatnonzero(~mask)
        # Until the first data bit there is one path, however long the list.
        first_listed = (
            len(mask) if not listing else 0 if has_forked else data.min(initial=len(mask))
        )
        tree = _Tree(mask, int(first_listed))
        steps = list(tree.steps(len(mask).bit_length() - 1, 0))
        levels.append(np.array(steps, np.int32).reshape(-1, 4))
        has_forked |= len(data) > 0
    return levels


class _Tree:
    def __init__(self, frozen: NDArray[np.bool_], first_listed: int) -> None:
        self._data_before: list[int] = [0, *np.cumsum(~frozen).tolist()]
        self._first_listed = first_listed

    def steps(self, stage: int, position: int) -> Iterator[Step]:
        """Decode the node whose LLRs have just been computed."""
        size = 1 << stage
        data_bits = self._data_bits(position, size)
        if self._is_idle(position, size):
            return
        if data_bits == 0:
            for start in range(0, size, WORD):
                yield PENALISE, stage, start, min(size, WORD)
                if size > WORD:
                    yield NORMALISE, stage, position, 0
        elif size <= WORD and data_bits == self._data_bits(position + size - 1, 1):
            yield FORK, stage, position, _bits(position, size)
        elif data_bits == size:
            long_way = list(self._split(stage, position))
            yield SHORTCUT, stage, position, len(long_way)
            yield from long_way
        else:
            yield from self._split(stage, position)
        # Only frozen bits raise the best metric, and one word's worth cannot overflow it.
        if size == WORD and data_bits < size and position + size > self._first_listed:
            yield NORMALISE, stage, position, 0

    def _split(self, stage: int, position: int) -> Iterator[Step]:
        half = 1 << stage - 1
        yield DESCEND if self._is_idle(position, half) else LEFT, stage, position, 0
        yield from self.steps(stage - 1, position)
        yield RIGHT, stage, position, 0
        yield from self.steps(stage - 1, position + half)
        yield COMBINE, stage, position, _bits(position, min(half, WORD))

    def _data_bits(self, position: int, size: int) -> int:
        return self._data_before[position + size] - self._data_before[position]

    def _is_idle(self, position: int, size: int) -> bool:
        """Whether a node is frozen, and its penalties would tell no paths apart."""
        return position < self._first_listed and self._data_bits(position, size) == 0


def _bits(position: int, count: int) -> int:
    return (1 << count) - 1 << position % WORD
