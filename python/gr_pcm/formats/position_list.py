"""The files in which other tools keep a polar code's frozen set or reliability order.

Each is a list of bit positions, and few say what the list means. A reading says that in three
words, one from each of `LIST_KINDS`, `INDEX_BASES` and `BIT_ORDERS`.
"""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .number_table import Table, parse_table
from .text_file import blank_out

LIST_KINDS = ("frozen", "data", "worst-first", "best-first")
INDEX_BASES = ("0-based", "1-based")
BIT_ORDERS = ("natural", "bit-reversed")
# gr-fec reverses the order of its codeword, but not that of its positions.
TOOL_READINGS = {
    "gr-fec": {"frozen", "0-based", "natural"},
    "aff3ct": {"best-first", "0-based", "natural"},
    "5g": {"worst-first", "0-based", "natural"},
}

# The reliability sequence of 5G NR (3GPP TS 38.212): its length, and how it begins.
_5G_LENGTH = 1024
_5G_START = [0, 1, 2, 4, 8, 16, 32, 3, 5, 64]

_AFF3CT_HEADER = re.compile(
    r"""
    \s* \d+ \s* \n                      # the length of the code
    \s* (?: awgn | bec | unkn )         # the channel that it was designed for
    \s+ \S+                             # that channel's noise
    """,
    re.VERBOSE | re.IGNORECASE,
)
_GR_FEC_DICTIONARY = re.compile(
    r"""
    ['"] positions ['"] : [ ]*
    [\w.]* \(?                          # perhaps "array("
    (?P<list> \[ [^\]]* \] )
    """,
    re.VERBOSE,
)


class PositionList(NamedTuple):
    """A file's positions as they are written, and the words of a reading that its form allows.

    If `evidence` has no word of a group, the form says nothing about that group.
    """

    positions: NDArray[np.int64]
    evidence: set[str]


def parse_positions(text: str, mask_length: int, max_position: int) -> PositionList:
    """Find the positions in a text, where `mask_length` zeros and ones would be a mask of them."""
    header = _AFF3CT_HEADER.match(text)
    if header:
        table = _parse_part(text, header.end(), len(text))
        return PositionList(_checked_positions(table, max_position), TOOL_READINGS["aff3ct"])

    dictionary = _GR_FEC_DICTIONARY.search(text)
    if dictionary:
        table = _parse_part(text, dictionary.start("list"), dictionary.end("list"))
        return PositionList(_checked_positions(table, max_position), TOOL_READINGS["gr-fec"])

    table = parse_table(text, whole_numbers=True)
    heading = " ".join(table.heading)
    values = np.array([cell.number for cell in table.cells])

    # gr-fec's .polar file has each position's Bhattacharyya parameter, where greater is worse.
    if "Bhattacharyya" in heading:
        worst_first = np.argsort(-values.real, kind="stable")
        return PositionList(worst_first, {"worst-first", "0-based", "natural"})

    if _is_mask(values, mask_length):
        return PositionList(np.flatnonzero(values), {"frozen", "data", "0-based"})

    ranked = _order_from_rank_table(values)
    if ranked is not None:
        return PositionList(ranked, {"natural"} if _is_5g_sequence(ranked) else set())

    positions = _checked_positions(table, max_position)
    if _is_5g_sequence(positions):
        return PositionList(positions, {"natural"})
    # `save_frozen` writes these words above its list.
    return PositionList(positions, TOOL_READINGS["gr-fec"] if "for gr-fec" in heading else set())


def _parse_part(text: str, start: int, end: int) -> Table:
    """Parse `text[start:end]`, with its lines numbered as in the whole text."""
    return parse_table(blank_out(text[:start]) + text[start:end], whole_numbers=True)


def _checked_positions(table: Table, max_position: int) -> NDArray[np.int64]:
    """Give the table's numbers, which must be distinct integers from 0 to `max_position`."""
    line_of_position: dict[int, int] = {}
    for line, number in table.cells:
        if isinstance(number, complex) or not (0 <= number <= max_position and number % 1 == 0):
            raise ValueError(f"line {line}: {number:g} is not a position")
        position = int(number)
        if position in line_of_position:
            raise ValueError(
                f"line {line}: position {number:g} repeats line {line_of_position[position]}"
            )
        line_of_position[position] = line
    return np.array(list(line_of_position), np.int64)


def _is_mask(values: NDArray[np.number], mask_length: int) -> bool:
    # The two numbers "0 1" are a list of positions.
    if len(values) != mask_length or mask_length <= 2:
        return False
    return bool(np.isin(values, (0, 1)).all() and values.any())


def _order_from_rank_table(values: NDArray[np.number]) -> NDArray[np.int64] | None:
    """Read the 5G standard's table, which pairs each rank with a position, if this is one."""
    if len(values) != 2 * _5G_LENGTH:
        return None
    ranks = values[0::2]
    positions = values[1::2]
    for column in ranks, positions:
        if not np.array_equal(np.sort(column), np.arange(_5G_LENGTH)):
            return None
    return positions[np.argsort(ranks)].astype(np.int64)


def _is_5g_sequence(order: NDArray[np.int64]) -> bool:
    """Whether this is 5G's sequence, from either end and counted from any base."""
    zero_based = order - order.min()
    start = zero_based[: len(_5G_START)].tolist()
    reversed_start = zero_based[::-1][: len(_5G_START)].tolist()
    return _5G_START in (start, reversed_start)
