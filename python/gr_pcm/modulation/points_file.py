"""A constellation's points from a text or CSV file."""

import cmath
import csv
import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..formats.number_table import Cell, Row, Table, parse_table
from ..formats.text_file import prefixed_errors, read_text

MAX_BYTES = 1 << 20
_INDEX_HEADING = re.compile(r'"?(|#|no\.?|nr\.?|id|idx|index|label|symbol)"?\s*([,;\t]|\s\w)', re.I)
# Over a column that counts, any two names but those of coordinates make it an index.
_TWO_NAMES = re.compile(r'(?!"?x\b)[^,;\t]+[,;\t][^,;\t]+', re.I)
_PARTS = (
    re.compile(r"\W*(i|re|real|in.?phase)\b"),
    re.compile(r"\W*(q|im|imag|imaginary|quadrature)\b"),
)


def load_points(path: str | os.PathLike[str]) -> NDArray[Any]:
    """The points in a file, as they stand. One column is real points, and two are I and Q.

    A list of complex numbers will do too. A ValueError names the cause and the line.
    """
    with prefixed_errors(path):
        lines: dict[float | complex, int] = {}
        for line, point in _points(parse_table(_without_other_columns(read_text(path, MAX_BYTES)))):
            if not cmath.isfinite(point):
                raise ValueError(f"line {line}: a point is NaN or infinite")
            if point in lines:
                raise ValueError(f"line {line}: the point {point:g} repeats line {lines[point]}")
            lines[point] = line
        if len(lines) < 2 or len(lines).bit_count() != 1:
            raise ValueError(
                f"the number of points must be a power of two, but lines {min(lines.values())} "
                f"to {max(lines.values())} hold {len(lines)}"
            )
        return np.array(list(lines))


def _points(table: Table) -> list[Cell]:
    rows = _named_columns(table) or _without_index(table)
    cells, widths = [cell for row in rows for cell in row], [len(row) for row in rows]
    # A long list is wrapped where it is printed. A table has the same width throughout.
    is_wrapped = widths[0] > 4 and len(set(widths)) > 1
    if len(rows) == 1 or is_wrapped or any(isinstance(cell.number, complex) for cell in cells):
        return cells
    for row in rows:
        if len(row) > 2 or len(row) != widths[0]:
            first = f"line {cells[0].line} has {widths[0]}" if widths[0] <= 2 else "it needs 1 or 2"
            raise ValueError(
                f"line {row[0].line}: the number of columns is {len(row)}, but {first}. "
                "One column is real points, and two are I and Q"
            )
    return cells if widths[0] == 1 else [Cell(i.line, i.number + 1j * q.number) for i, q in rows]


def _without_other_columns(text: str) -> str:
    """Beside columns that a header row calls I and Q, any others may hold text."""
    lines = re.split(r"\r\n?|\n", text)
    for at, line in enumerate(lines):
        delimiter = next((mark for mark in ";\t," if mark in line), ",")
        names = _fields(line, delimiter)
        if len(names) > 2 and (columns := _parts_among(names)):
            rows = {i: _fields(one, delimiter) for i, one in enumerate(lines) if i > at}
            rows = {
                i: row for i, row in rows.items() if not re.match(r"\W*$|\s*(# |%|//)", lines[i])
            }
            if all(len(row) == len(names) for row in rows.values()):
                kept = {i: ";".join(row[column] for column in columns) for i, row in rows.items()}
                return "\n".join((dict(enumerate(lines)) | kept | {at: "I;Q"}).values())
            break
    return text


def _fields(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line[: csv.field_size_limit() - 1]], delimiter=delimiter), [])


def _parts_among(names: list[str]) -> list[int]:
    """The places of I and of Q, if each has just one."""
    found = [[at for at, name in enumerate(names) if part.match(name.lower())] for part in _PARTS]
    return [at for (at,) in found] if all(len(one) == 1 for one in found) else []


def _named_columns(table: Table) -> list[Row]:
    """The columns that a header row calls I and Q, in that order, if it does."""
    header = table.heading[-1].strip("#% ") if table.heading else ""
    names = re.split(r"[,;\t]" if re.search(r"[,;\t]", header) else " +", header)
    columns = _parts_among(names)
    if not columns or any(len(row) != len(names) for row in table.rows):
        return []
    return [[row[at] for at in columns] for row in table.rows]


def _without_index(table: Table) -> list[Row]:
    """The rows, less a first column that only counts them."""
    rows = table.rows
    counts = [row[0].number for row in rows]
    is_counting = any(counts == list(range(first, first + len(rows))) for first in (0, 1))
    width = min(map(len, rows))
    header = table.heading[-1].replace("# ", "") if table.heading else ""
    is_named = bool(_INDEX_HEADING.match(header) or _TWO_NAMES.fullmatch(header))
    is_complex = all(isinstance(row[-1].number, complex) for row in rows)
    if len(rows) > 1 and is_counting and (width == 3 or (width == 2 and (is_named or is_complex))):
        return [row[1:] for row in rows]
    return rows
