"""A constellation's points from a text file, or from an array that NumPy or MATLAB saved."""

import cmath
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..formats.array_file import parse_array
from ..formats.point_table import parse_point_table, points_in
from ..formats.text_file import MEBIBYTE, decode_text, prefixed_errors, read_bytes

MAX_BYTES = MEBIBYTE


def load_points(path: str | os.PathLike[str]) -> NDArray[Any]:
    """Read the points of a constellation from a text, CSV, .npy, .npz or .mat file.

    One column holds real points, and two hold I and Q. A list of real or complex numbers will do
    too, as Python, MATLAB or C writes it. A text may have a title, a header, comments, decimal
    commas and a column that counts the rows.

    Args:
        path: The file, of at most 1 MiB, or "-" for standard input.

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
        content = read_bytes(path, MAX_BYTES)
        table = parse_array(content) or parse_point_table(decode_text(content))
        noun = table.line_noun
        line_of_point: dict[float | complex, int] = {}
        for line, point in points_in(table):
            if not cmath.isfinite(point):
                raise ValueError(f"{noun} {line}: a point is NaN or infinite")
            if point in line_of_point:
                raise ValueError(
                    f"{noun} {line}: the point {point:g} repeats {noun} {line_of_point[point]}"
                )
            line_of_point[point] = line

        count = len(line_of_point)
        if count < 2 or count.bit_count() != 1:
            first = min(line_of_point.values())
            last = max(line_of_point.values())
            place = f"{noun} {first} holds" if first == last else f"{noun}s {first} to {last} hold"
            raise ValueError(f"the number of points must be a power of two, but {place} {count}")
        return np.array(list(line_of_point))
