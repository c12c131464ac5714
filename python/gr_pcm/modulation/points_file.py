"""A constellation's points from a text or CSV file."""

import cmath
import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..number_table import Row, Table, read_table
from ..text_file import naming

_INDEX_HEADING = re.compile(r'"?(|#|no\.?|nr\.?|id|idx|index|label|symbol)"?\s*([,;\t]|\s\w)', re.I)


def load_points(path: str | os.PathLike[str]) -> NDArray[Any]:
    """The points in a file, as they stand. One column is real points, and two are I and Q.

    A list of complex numbers will do too. A ValueError names the cause and the line.
    """
    with naming(path):
        lines: dict[float | complex, int] = {}
        for line, point in _points(read_table(path)):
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


def _points(table: Table) -> list[tuple[int, float | complex]]:
    rows = _without_index(table)
    widths = [len(row.numbers) for row in rows]
    has_complex = any(isinstance(number, complex) for row in rows for number in row.numbers)
    # A long list is wrapped where it is printed. A table has the same width throughout.
    is_wrapped = widths[0] > 4 and len(set(widths)) > 1
    if len(rows) == 1 or has_complex or is_wrapped:
        return [(row.line, number) for row in rows for number in row.numbers]
    for row, width in zip(rows, widths):
        if width > 2 or width != widths[0]:
            expected = (
                f"line {rows[0].line} has {widths[0]}" if widths[0] <= 2 else "it needs 1 or 2"
            )
            raise ValueError(
                f"line {row.line}: the number of columns is {width}, but {expected}. "
                "One column is real points, and two are I and Q"
            )
    return [(line, cells[0] + 1j * cells[1] if cells[1:] else cells[0]) for line, cells in rows]


def _without_index(table: Table) -> list[Row]:
    """The rows, less a first column that only counts them."""
    rows = table.rows
    counts = [row.numbers[0] for row in rows]
    is_counting = any(counts == list(range(first, first + len(rows))) for first in (0, 1))
    width = min(len(row.numbers) for row in rows)
    is_named = bool(table.heading and _INDEX_HEADING.match(table.heading[-1].replace("# ", "")))
    is_complex = all(isinstance(row.numbers[-1], complex) for row in rows)
    if len(rows) > 1 and is_counting and (width == 3 or (width == 2 and (is_named or is_complex))):
        return [Row(row.line, row.numbers[1:]) for row in rows]
    return rows
