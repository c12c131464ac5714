"""The decoding tree, walked once for each code into a flat list of steps.

A step is (operation, stage, position, operand), and concerns the node of 2^stage positions that
begins at `position`. The kinds of node are those of fast simplified SC decoding: a rate-0 node is
all frozen, a rate-1 node is all data, and a repetition node has one data bit, its last. Any other
node is split into its two children.
"""

from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from ...._support.integers import log2
from .workspace import WORD_BITS

LEFT = 0  # Compute the left child's LLRs.
DESCEND = 1  # Go to a left child whose LLRs nobody needs.
RIGHT = 2  # Compute the right child's LLRs.
COMBINE = 3  # Join the children's codewords. The operand marks the left one's bits in its word.
FORK = 4  # Decide a repetition node. The operand marks the node's bits in its word.
SHORTCUT = 5  # If a rate-1 node cannot change the list, decide it and skip `operand` steps.
PENALISE = 6  # Charge each path for `operand` frozen positions, from `position` of the node on.
NORMALISE = 7  # Bring each frame's best metric back to zero.
APPLY_DEPENDENT = 8  # Add dependent bit number `operand`, at `position`, to its node's codeword.
UPDATE_PARITIES = 9  # Add a rate-1 node, which begins at unfrozen bit `operand`, to the parities.
# These weigh a node for the metric check, before it is decided.
CHECK_FROZEN = 10
CHECK_REPETITION = 11
CHECK_DATA = 12

Step = tuple[int, int, int, int]


def make_schedule(
    frozen: NDArray[np.bool_], dependent: NDArray[np.bool_], *, has_list: bool, check_metric: bool
) -> list[NDArray[np.int32]]:
    """The steps of each level, as an array with a row for each step.

    Args:
        frozen: Shape (m, length). True where u is frozen.
        dependent: Shape (m, length). True where a frozen bit depends on earlier data.
        has_list: False for SC, which has one path and so no use for its metric.
        check_metric: Whether to add the steps of the metric check, which is for SC alone.
    """
    length = frozen.shape[1]
    # Until the first data bit there is one path, however long the list. A dependent bit before it
    # counts as one, since its node is charged for, and the metric must then be kept in range.
    first_fork = int(np.argmin(frozen & ~dependent)) if has_list else frozen.size
    tree = _Tree(frozen, dependent, first_fork, check_metric)
    levels: list[NDArray[np.int32]] = []
    for level_start in range(0, frozen.size, length):
        steps = np.array(tree.node_steps(log2(length), level_start), np.int32).reshape(-1, 4)
        steps[:, 2] %= length  # The kernel counts positions from the start of their level.
        levels.append(steps)
    return levels


class _Tree:
    """The decoding trees of all levels, with positions that run on from each level to the next.

    Shaping bits count as data. Metrics matter only from the position `first_fork` on.
    """

    def __init__(
        self,
        frozen: NDArray[np.bool_],
        dependent: NDArray[np.bool_],
        first_fork: int,
        check_metric: bool,
    ) -> None:
        self._data_before: list[int] = [0, *np.cumsum(~frozen).tolist()]
        self._dependent_positions: list[int] = np.flatnonzero(dependent).tolist()
        self._last_dependent = max(self._dependent_positions, default=-1)
        self._first_fork = first_fork
        self._check_metric = check_metric
        self._word_bits = min(WORD_BITS, frozen.shape[1])

    def node_steps(self, stage: int, position: int, *, inside_rate_1: bool = False) -> list[Step]:
        """The steps that decode a node whose LLRs have just been computed.

        A rate-1 node is checked and added to the parities as a whole, so its children are not.
        """
        size = 1 << stage
        if self._is_skipped(position, size):
            return []
        data_bits = self._count_data(position, size)
        dependent_bits = self._dependent_bits(position, size)
        feeds_parities = not inside_rate_1 and position < self._last_dependent
        is_checked = self._check_metric and not inside_rate_1
        last_position = position + size - 1
        has_data_before_last = self._count_data(position, size - 1) > 0

        steps: list[Step] = []
        if size <= WORD_BITS and not has_data_before_last:
            for index in dependent_bits:
                steps.append((APPLY_DEPENDENT, stage, self._dependent_positions[index], index))
            if data_bits == 0:
                # SC has no use for a path metric, apart from the check.
                steps.append((CHECK_FROZEN if is_checked else PENALISE, stage, 0, size))
            else:
                if is_checked:
                    steps.append((CHECK_REPETITION if size > 1 else CHECK_DATA, stage, position, 0))
                steps.append((FORK, stage, position, self._word_mask(position, size)))
                if feeds_parities:  # The last bit of a codeword is the last bit of u.
                    steps.append((UPDATE_PARITIES, 0, last_position, self._data_before[position]))
        elif data_bits == 0 and not dependent_bits:
            for start in range(0, size, WORD_BITS):
                steps.append((PENALISE, stage, start, WORD_BITS))
                steps.append((NORMALISE, stage, position, 0))
        elif data_bits == size:
            bit_by_bit = self._child_steps(stage, position, inside_rate_1=True)
            if is_checked:
                steps.append((CHECK_DATA, stage, position, 0))
            steps += [(SHORTCUT, stage, position, len(bit_by_bit)), *bit_by_bit]
            if feeds_parities:
                steps.append((UPDATE_PARITIES, stage, position, self._data_before[position]))
        else:
            steps = self._child_steps(stage, position, inside_rate_1=False)

        # Only frozen bits raise the best metric, and one word's worth cannot overflow it.
        if size == WORD_BITS and data_bits < size and last_position >= self._first_fork:
            steps.append((NORMALISE, stage, position, 0))
        return steps

    def _child_steps(self, stage: int, position: int, *, inside_rate_1: bool) -> list[Step]:
        """The steps that decode a node by decoding its two children."""
        half = 1 << (stage - 1)
        go_left = DESCEND if self._is_skipped(position, half) else LEFT
        return [
            (go_left, stage, position, 0),
            *self.node_steps(stage - 1, position, inside_rate_1=inside_rate_1),
            (RIGHT, stage, position, 0),
            *self.node_steps(stage - 1, position + half, inside_rate_1=inside_rate_1),
            (COMBINE, stage, position, self._word_mask(position, min(half, WORD_BITS))),
        ]

    def _count_data(self, position: int, size: int) -> int:
        """The number of data bits among `size` positions."""
        return self._data_before[position + size] - self._data_before[position]

    def _dependent_bits(self, position: int, size: int) -> range:
        """The numbers of the dependent bits among `size` positions."""
        first = bisect_left(self._dependent_positions, position)
        end = bisect_left(self._dependent_positions, position + size)
        return range(first, end)

    def _is_skipped(self, position: int, size: int) -> bool:
        """Whether a node is all zeros, and its penalties would tell no paths apart."""
        return (
            position < self._first_fork
            and self._count_data(position, size) == 0
            and not self._dependent_bits(position, size)
        )

    def _word_mask(self, position: int, count: int) -> int:
        """The bits that `count` positions take in their word."""
        return ((1 << count) - 1) << (position % self._word_bits)
