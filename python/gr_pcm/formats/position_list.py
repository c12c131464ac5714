"""The files in which other tools keep a polar code's frozen set or reliability order.

Each is a list of bit positions, and few say what the list means. A reading says that in three
words, one from each of `LIST_KINDS`, `INDEX_BASES` and `BIT_ORDERS`.
"""

import cmath
import math
import re
import statistics
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.plurals import counted
from .array_file import parse_array
from .number_table import parse_table
from .table import Table
from .text_file import blank_out, decode_text

LIST_KINDS = ("frozen", "data", "worst-first", "best-first")
INDEX_BASES = ("0-based", "1-based")
BIT_ORDERS = ("natural", "bit-reversed")
# gr-fec reverses the order of its codeword, but not that of its positions. An order needs no base:
# it lists every position, so its least is the base.
TOOL_READINGS = {
    "gr-fec": {"frozen", "0-based", "natural"},
    "aff3ct": {"best-first", "natural"},
    "5g": {"worst-first", "natural"},
}

# The reliability sequence of 5G NR (3GPP TS 38.212): its length, and how it begins.
_5G_LENGTH = 1024
_5G_START = [0, 1, 2, 4, 8, 16, 32, 3, 5, 64]

# Lines of this many zeros and ones may be one long list that was wrapped.
_MIN_WRAPPED_WIDTH = 8
# No real order begins with this many positions in a row.
_MIN_NUMBERED_ROWS = 8

_INDEX_HEADER = re.compile(
    r"""
    (?: \#[ ] )? "? (?: | \# | no\.? | nr\.? | i | id | idx | index | row | rank ) "?
    (?: \s* [,;\t] \s* | [ ]+ ) "? \w+ "? $
    """,
    re.VERBOSE | re.IGNORECASE,
)
_RANK_FIRST_HEADER = re.compile(
    r"^\W*rank|(?:^|[,;\s])\W?(?:position|order|sequence)\W*$", re.IGNORECASE
)
_RANK_LAST_HEADER = re.compile(r"[,;\s]\W?rank\W*$", re.IGNORECASE)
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
    is_mask: bool = False


def parse_positions(content: bytes, mask_shape: tuple[int, int], max_position: int) -> PositionList:
    """Find the positions in a file's bytes. A mask of them would have a row for each level."""
    table = parse_array(content)
    if table is not None:
        return _positions_in(table, mask_shape, max_position)

    text = decode_text(content)
    header = _AFF3CT_HEADER.match(text)
    if header:
        table = _parse_part(text, header.end(), len(text))
        return PositionList(_checked_positions(table, max_position), TOOL_READINGS["aff3ct"])

    dictionary = _GR_FEC_DICTIONARY.search(text)
    if dictionary:
        table = _parse_part(text, dictionary.start("list"), dictionary.end("list"))
        return PositionList(_checked_positions(table, max_position), TOOL_READINGS["gr-fec"])
    return _positions_in(parse_table(text, whole_numbers=True), mask_shape, max_position)


def _positions_in(table: Table, mask_shape: tuple[int, int], max_position: int) -> PositionList:
    """Find the positions in a table, which may be a list, a mask or a table of ranks."""
    heading = " ".join(table.heading)
    ranked = _order_from_rank_table(table)
    if ranked is not None:
        return PositionList(ranked, {"natural"} if _is_5g_sequence(ranked) else set())

    _check_numbered_rows(table, mask_shape)
    table = _without_index_column(table)
    values = _values(table)

    # gr-fec's .polar file has each position's Bhattacharyya parameter, where greater is worse.
    if "Bhattacharyya" in heading and np.any(values != np.round(values)):
        _check_no_nan(table)
        worst_first = np.argsort(-values.real, kind="stable")
        return PositionList(worst_first, {"worst-first", "0-based", "natural"})

    # The two numbers "0 1" are a list of positions.
    if len(values) > 2 and np.isin(values, (0, 1)).all():
        _check_mask(table, mask_shape)
        return PositionList(np.flatnonzero(values), {"frozen", "data", "0-based"}, is_mask=True)

    positions = _checked_positions(table, max_position)
    if _is_5g_sequence(positions):
        return PositionList(positions, {"natural"})
    # `save_frozen` writes these words above its list.
    return PositionList(positions, TOOL_READINGS["gr-fec"] if "for gr-fec" in heading else set())


def _parse_part(text: str, start: int, end: int) -> Table:
    """Parse `text[start:end]`, with its lines numbered as in the whole text."""
    return parse_table(blank_out(text[:start]) + text[start:end], whole_numbers=True)


def _values(table: Table) -> NDArray[Any]:
    return np.array([cell.number for cell in table.cells])


def _check_no_nan(table: Table) -> None:
    for line, number in table.cells:
        if cmath.isnan(number):
            raise ValueError(f"line {line}: a Bhattacharyya parameter is NaN")


def _checked_positions(table: Table, max_position: int) -> NDArray[np.int64]:
    """Give the table's numbers, which must be distinct integers from 0 to `max_position`."""
    noun = table.line_noun
    cells = table.cells
    for line, number in cells:
        if isinstance(number, complex) or not (0 <= number <= max_position and number % 1 == 0):
            raise ValueError(f"{noun} {line}: {number:g} is not a position")

    line_of_position: dict[int, int] = {}
    for line, number in cells:
        position = int(number.real)
        if position in line_of_position:
            raise ValueError(
                f"{noun} {line}: position {number:g} repeats {noun} {line_of_position[position]}"
            )
        line_of_position[position] = line
    return np.array(list(line_of_position), np.int64)


def _check_mask(table: Table, mask_shape: tuple[int, int]) -> None:
    """Refuse a mask of another size, or one that has a column for each level."""
    levels, length = mask_shape
    size = len(table.cells)
    if size != levels * length:
        raise ValueError(
            f"it is a mask of {size:,} positions, but the code has {levels * length:,}: "
            f"{counted(levels, 'level')} of {length:,}"
        )
    has_level_columns = 1 < levels != length and all(len(row) == levels for row in table.rows)
    if has_level_columns and (table.is_array or levels < _MIN_WRAPPED_WIDTH):
        raise ValueError(
            f"its mask has {length:,} rows of {levels}. It needs a row for each level, "
            "so transpose it"
        )


def _check_numbered_rows(table: Table, mask_shape: tuple[int, int]) -> None:
    """Refuse a table with a row for each position, if the rows are numbered but lack cells."""
    rows = table.rows
    is_numbered = table._replace(rows=rows[:_MIN_NUMBERED_ROWS]).first_column_counts
    if not is_numbered or len(rows) < max(_MIN_NUMBERED_ROWS, math.prod(mask_shape)):
        return
    if table.heading and table.first_column_counts and all(len(row) == 1 for row in rows):
        raise ValueError("its only column counts the rows, so the column of positions is missing")
    width = statistics.mode(len(row) for row in rows)
    for row in rows:
        if len(row) != width:
            hint = ". Thousands must have no separator" if len(row) > width else ""
            raise ValueError(
                f"line {row[0].line} has {counted(len(row), 'number')}, but most have {width}{hint}"
            )


def _without_index_column(table: Table) -> Table:
    """Drop one of two columns if it counts the rows, and cannot be a part of the list."""
    if any(len(row) != 2 for row in table.rows):
        return table
    values = _values(table)
    if np.isin(values, (0, 1)).all():
        return table
    if not table.first_column_counts:
        mirrored = table._replace(rows=[row[::-1] for row in table.rows])
        is_numbered_mask = mirrored.first_column_counts and np.isin(values[0::2], (0, 1)).all()
        return _without_index_column(mirrored) if is_numbered_mask else table
    has_repeats = len(np.unique(values)) < len(values)
    is_named = bool(table.heading) and _INDEX_HEADER.match(table.heading[-1]) is not None
    if is_named or (has_repeats and len(table.rows) > 2):
        return table._replace(rows=[row[1:] for row in table.rows])
    return table


def _order_from_rank_table(table: Table) -> NDArray[np.int64] | None:
    """Read a table that pairs each rank with a position, as 5G's does, if this is one."""
    values = _values(table)
    first = values[0::2]
    second = values[1::2]
    if (
        len(values) % 2
        or len(first) <= 2
        or not (_is_permutation(first) and _is_permutation(second))
    ):
        return None

    second_by_first = second.real[np.argsort(first)].astype(np.int64)
    first_by_second = first.real[np.argsort(second)].astype(np.int64)
    if _is_5g_sequence(second_by_first):
        return second_by_first
    header = table.heading[-1] if table.heading else ""
    if _is_5g_sequence(first_by_second) or _RANK_LAST_HEADER.search(header):
        return first_by_second
    # Beside an index, "reliability" is used both for the order and for each position's rank.
    is_list = _INDEX_HEADER.match(header) and "reliability" not in header.lower()
    if is_list or _RANK_FIRST_HEADER.search(header) or len(first) == _5G_LENGTH:
        return second_by_first
    if np.array_equal(second_by_first, first_by_second):
        return second_by_first
    raise ValueError(
        "either of its columns could hold the positions, and the other their ranks. "
        'Put the header "rank, position" or "position, rank" above them'
    )


def _is_permutation(values: NDArray[Any]) -> bool:
    """Whether these are all the positions of a code, counted from 0 or from 1."""
    counting = np.arange(len(values))
    is_whole_code = len(values).bit_count() == 1
    return is_whole_code and any(
        np.array_equal(np.sort(values), counting + base) for base in (0, 1)
    )


def _is_5g_sequence(order: NDArray[np.int64]) -> bool:
    """Whether this is 5G's sequence, from either end and counted from any base."""
    zero_based = order - order.min()
    start = zero_based[: len(_5G_START)].tolist()
    reversed_start = zero_based[::-1][: len(_5G_START)].tolist()
    return _5G_START in (start, reversed_start)
