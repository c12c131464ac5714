"""How MATLAB and Octave lay out a matrix: in blocks of columns, under a common scale factor."""

import re
from bisect import bisect

from .table import Cell, Row

_SCALE_FACTOR = re.compile(
    r"\s* (?P<factor> \d+ (?: \.\d* )? (?: e[-+]\d+ )? ) \s* \* \s*", re.VERBOSE
)
_BLOCK_TITLE = re.compile(
    r"\s* Columns? [ ] (?P<first> \d+ ) (?: [ ] (?: through | and ) [ ] (?P<last> \d+ ) )? :? \s*",
    re.VERBOSE,
)
_OCTAVE_NAME = re.compile(r"# name: (\w+)")
_OCTAVE_RANGE = re.compile(r"^(# base, limit, increment\n)(\S+) (\S+) (\S+)$", re.MULTILINE)


class Layout:
    """The lines of a displayed matrix that are not its rows, and what they do to the rows."""

    def __init__(self) -> None:
        self._scale = 1.0
        self._columns_by_line: dict[int, range] = {}

    def take(self, line_number: int, line: str, *, is_above_numbers: bool) -> bool:
        """Note the line if it is "1.0e+03 *" or "Columns 1 through 8", and say whether it was."""
        scale = _SCALE_FACTOR.fullmatch(line)
        if scale and is_above_numbers:
            self._scale = float(scale["factor"])
            return True
        title = _BLOCK_TITLE.fullmatch(line)
        if title:
            last = title["last"] or title["first"]
            self._columns_by_line[line_number] = range(int(title["first"]), int(last) + 1)
        return title is not None

    def matrix(self, rows: list[Row]) -> list[Row]:
        """Give the rows of the matrix, from the rows as they were displayed."""
        if self._columns_by_line:
            rows = self._join_blocks(rows)
        if self._scale == 1:
            return rows
        return [[Cell(line, self._scaled(number)) for line, number in row] for row in rows]

    def _scaled(self, number: float | complex) -> float | complex:
        # Rounding to 15 digits makes 1.001 times 1000 exactly 1001.
        return type(number)(f"{number * self._scale:.15g}")

    def _join_blocks(self, rows: list[Row]) -> list[Row]:
        """Set the blocks side by side, so that each row of the matrix is whole."""
        title_lines = list(self._columns_by_line)
        untitled, *blocks = [list[Row]() for _ in range(len(title_lines) + 1)]
        for row in rows:
            blocks_above = bisect(title_lines, row[0].line)
            (blocks[blocks_above - 1] if blocks_above else untitled).append(row)

        joined: list[Row] = [[] for _ in blocks[0]]
        for (line, columns), block in zip(self._columns_by_line.items(), blocks):
            is_whole = len(block) == len(joined) > 0 and all(
                len(row) == columns.stop - columns.start for row in block
            )
            if untitled or not is_whole or columns.start != len(joined[0]) + 1:
                raise ValueError(f"line {line}: numbers are missing from these columns, or before")
            for whole_row, row in zip(joined, block):
                whole_row += row
        return joined


def octave_variable(line: str) -> str:
    """Give the variable that this line of a text file from Octave's `save` begins, or ""."""
    name = _OCTAVE_NAME.fullmatch(line)
    return name[1] if name else ""


def with_octave_ranges(text: str) -> str:
    """Rewrite the ranges that Octave's `save` wrote, as they would be typed."""
    return _OCTAVE_RANGE.sub(r"\1[\2:\4:\3]", text)


def octave_matrix(heading: list[str], rows: list[Row]) -> list[Row]:
    """Undo how Octave's `save` writes integers and masks: the size, and then column by column."""
    if "# ndims: 2" not in heading:
        return rows
    size, *entries = rows
    if len(size) != 2 or not entries or size[0].number * size[1].number != len(entries):
        raise ValueError(f"line {size[0].line}: the numbers below are not a matrix of this size")
    height = max(1, int(size[0].number.real))
    if height == 1:
        return entries
    return [[cell for entry in entries[top::height] for cell in entry] for top in range(height)]
