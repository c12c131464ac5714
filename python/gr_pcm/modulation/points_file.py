"""A constellation's points from a text or CSV file."""

import cmath
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..formats.point_table import parse_points
from ..formats.text_file import MEBIBYTE, prefixed_errors, read_text

MAX_BYTES = MEBIBYTE


def load_points(path: str | os.PathLike[str]) -> NDArray[Any]:
    """Read the points of a constellation from a text or CSV file.

    One column holds real points, and two hold I and Q. A list of real or complex numbers will do
    too, as Python or MATLAB prints it. The file may have a title, a header, comments, decimal
    commas and a column that counts the rows.

    Args:
        path: The file, of at most 1 MiB.

    Returns:
        The points in the file's order and at its scale, with shape (2**m,). They are float64 if
            they are real, and otherwise complex128. Any `constellation` argument takes them.

    Raises:
        ValueError: A cell is not a finite number, a point is repeated, the number of points is not
            a power of two, or the file can be read in two ways. The message names the line.
        OSError: The file cannot be opened.

    Examples:
        >>> import pathlib, gr_pcm
        >>> _ = pathlib.Path("points.csv").write_text("I,Q\\n1,1\\n-1,1\\n-1,-1\\n1,-1\\n")
        >>> gr_pcm.load_points("points.csv").tolist()
        [(1+1j), (-1+1j), (-1-1j), (1-1j)]
    """
    with prefixed_errors(path):
        line_of_point: dict[float | complex, int] = {}
        for line, point in parse_points(read_text(path, MAX_BYTES)):
            if not cmath.isfinite(point):
                raise ValueError(f"line {line}: a point is NaN or infinite")
            if point in line_of_point:
                raise ValueError(
                    f"line {line}: the point {point:g} repeats line {line_of_point[point]}"
                )
            line_of_point[point] = line

        count = len(line_of_point)
        if count < 2 or count.bit_count() != 1:
            lines = line_of_point.values()
            raise ValueError(
                "the number of points must be a power of two, "
                f"but lines {min(lines)} to {max(lines)} hold {count}"
            )
        return np.array(list(line_of_point))
