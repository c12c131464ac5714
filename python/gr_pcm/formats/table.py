"""A table of numbers, as it comes from a text file or from a stored array."""

from typing import NamedTuple

# The longest list of use ranks every position of 8 levels of 65,536, beside a column of ranks.
MAX_NUMBERS = 1 << 20


class Cell(NamedTuple):
    """A number, and the line that it stands on. It is complex only if it was written so."""

    line: int
    number: float | complex


Row = list[Cell]


class Table(NamedTuple):
    """Rows of numbers.

    Attributes:
        heading: The lines of text above the numbers, comments included.
        rows: The rows, none of which is empty.
        is_array: Whether it was stored as an array. A cell's `line` is then its row, from 1.
    """

    heading: list[str]
    rows: list[Row]
    is_array: bool = False

    @property
    def cells(self) -> list[Cell]:
        """All the cells, row by row."""
        return [cell for row in self.rows for cell in row]

    @property
    def line_noun(self) -> str:
        """What a message calls a cell's `line`."""
        return "row" if self.is_array else "line"

    @property
    def first_column_counts(self) -> bool:
        """Whether there are several rows, and the first column counts them from 0 or from 1."""
        column = [row[0].number for row in self.rows]
        count = len(column)
        return count > 1 and column in (list(range(count)), list(range(1, count + 1)))
