"""Which columns of a table of numbers hold the points of a constellation."""

import csv
import re
from itertools import groupby

from .number_table import parse_table
from .table import Cell, Row, Table

# A longer first row may be that of a list which was wrapped when it was printed.
_MAX_UNWRAPPED_WIDTH = 4
# In fewer rows, the I of the points may well happen to count them.
_MIN_COUNTED_ROWS = 4

_IN_PHASE_NAME = re.compile(r"\W*(i|re|real|in.?phase)\b")
_QUADRATURE_NAME = re.compile(r"\W*(q|im|imag|imaginary|quadrature)\b")
_INDEX_HEADER = re.compile(
    r"""
    "? (?: | \# | no\.? | nr\.? | id | idx | index | label | symbol ) "?    # pandas gives no name
    \s* (?: [,;\t] | \s\w )                                                 # a second column
    """,
    re.VERBOSE | re.IGNORECASE,
)
_TWO_NAMES_HEADER = re.compile(
    r"""
    (?! "? x \b )                       # "x,y" names two coordinates instead
    [^,;\t]+ [,;\t] [^,;\t]+
    """,
    re.VERBOSE | re.IGNORECASE,
)
_XY_HEADER = re.compile(r"\W*x\b", re.IGNORECASE)
_EMPTY_OR_COMMENT = re.compile(
    r"""
      \W* $                             # nothing but separators
    | \s* (?: \#[ ] | % | // )
    """,
    re.VERBOSE,
)
_BRACE_ENDS_LINE = re.compile(r"\{[ \t]*(?:$|/[/*])", re.MULTILINE)
_DELIMITER = re.compile(r"[,;\t]")
_SPACES = re.compile(" +")


def parse_point_table(text: str) -> Table:
    """Find the table of numbers in a text that holds points."""
    table = parse_table(_drop_text_columns(text))
    is_c_array = _BRACE_ENDS_LINE.search(text) is not None
    if len(table.rows) > 1 or not (is_c_array or "..." in text):
        return table

    # A flat array in C or MATLAB that has two numbers to a line may interleave I and Q.
    cells = table.cells
    lines = [list(line) for _, line in groupby(cells, key=lambda cell: cell.line)]
    is_real = not any(isinstance(cell.number, complex) for cell in cells)
    if len(lines) == 1 or not is_real or any(len(line) != 2 for line in lines):
        return table
    has_repeats = len({cell.number for cell in cells}) < len(cells)
    if has_repeats:
        return table._replace(rows=lines)
    if is_c_array:
        raise ValueError(
            f"line {cells[0].line}: these could be two real points, or the I and Q of one. "
            "Put each pair of I and Q in braces, or real points all on one line"
        )
    return table


def points_in(table: Table) -> list[Cell]:
    """Find the points in a table: a list, one column of real points, or two columns of I and Q.

    >>> [cell.number for cell in points_in(parse_point_table("name,Q,I\\nA,2,1\\nB,4,3"))]
    [(1+2j), (3+4j)]
    """
    rows = _named_iq_columns(table) or _drop_index_column(table)
    cells = [cell for row in rows for cell in row]

    width = len(rows[0])
    is_ragged = any(len(row) != width for row in rows)
    is_wrapped_list = is_ragged and width > _MAX_UNWRAPPED_WIDTH
    has_complex_cells = any(isinstance(cell.number, complex) for cell in cells)
    if len(rows) == 1 or is_wrapped_list or has_complex_cells:
        return cells

    _check_widths(rows, table.line_noun)
    if width == 1:
        return cells
    return [Cell(i.line, i.number + 1j * q.number) for i, q in rows]


def _check_widths(rows: list[Row], line_noun: str) -> None:
    """Refuse a table unless all its rows have one column, or all have two."""
    width = len(rows[0])
    expected = f"{line_noun} {rows[0][0].line} has {width}" if width <= 2 else "it needs 1 or 2"
    for row in rows:
        if len(row) > 2 or len(row) != width:
            raise ValueError(
                f"{line_noun} {row[0].line}: the number of columns is {len(row)}, but {expected}. "
                "One column is real points, and two are I and Q"
            )


def _drop_text_columns(text: str) -> str:
    """If a CSV header names I and Q among other columns, which may hold text, keep only those."""
    lines = text.split("\n")
    for header_index, line in enumerate(lines):
        delimiter = next((mark for mark in ";\t," if mark in line), ",")
        names = _csv_fields(line, delimiter)
        columns = _iq_columns(names) if len(names) > 2 else []
        if not columns:
            continue

        lines[header_index] = "I;Q"
        for index in range(header_index + 1, len(lines)):
            if _EMPTY_OR_COMMENT.match(lines[index]):
                continue
            fields = _csv_fields(lines[index], delimiter)
            if len(fields) != len(names):
                return text
            lines[index] = ";".join(fields[column] for column in columns)
        return "\n".join(lines)
    return text


def _csv_fields(line: str, delimiter: str) -> list[str]:
    longest = csv.field_size_limit() - 1
    return next(csv.reader([line[:longest]], delimiter=delimiter), [])


def _iq_columns(names: list[str]) -> list[int]:
    """Give the columns of I and of Q, or an empty list unless exactly one is named for each."""
    columns = []
    for pattern in _IN_PHASE_NAME, _QUADRATURE_NAME:
        matching = [column for column, name in enumerate(names) if pattern.match(name.lower())]
        if len(matching) != 1:
            return []
        columns += matching
    return columns


def _named_iq_columns(table: Table) -> list[Row]:
    """Give rows of I and then Q if the header names those columns, and otherwise no rows."""
    header = table.heading[-1].strip("#% ") if table.heading else ""
    separator = _DELIMITER if _DELIMITER.search(header) else _SPACES
    names = separator.split(header)
    columns = _iq_columns(names)
    if not columns or any(len(row) != len(names) for row in table.rows):
        return []
    return [[row[column] for column in columns] for row in table.rows]


def _drop_index_column(table: Table) -> list[Row]:
    """Give the rows, without their first column if it only counts them."""
    rows = table.rows
    if not table.first_column_counts:
        return rows

    # In a table of two columns, one that counts could still be I. It takes more to rule that out.
    header = table.heading[-1].replace("# ", "") if table.heading else ""
    is_named_as_index = _INDEX_HEADER.match(header) or _TWO_NAMES_HEADER.fullmatch(header)
    is_beside_complex = all(isinstance(row[-1].number, complex) for row in rows)
    width = min(len(row) for row in rows)
    if width == 3 or (width == 2 and (is_named_as_index or is_beside_complex)):
        return [row[1:] for row in rows]
    if width == 2 and len(rows) >= _MIN_COUNTED_ROWS and not _XY_HEADER.match(header):
        raise ValueError(
            "its first column counts the rows, so it could be an index or I. "
            'Remove it, or put the header "index, point" or "I, Q" above the columns'
        )
    return rows
