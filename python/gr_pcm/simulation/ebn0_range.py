"""The values of Eb/N0 to simulate."""

import re
from typing import Any

import numpy as np

from .._support import arguments

MAX_POINTS = 1000
_FORMS = "a number, a list with commas, or START:STOP:STEP"


def ebn0_values(given: Any) -> list[float]:
    """From a number, a sequence, or text as on the command line. A range includes its end.

    >>> ebn0_values("-1:0:0.5, 2.25")
    [-1.0, -0.5, 0.0, 2.25]
    """
    if isinstance(given, str):
        parts = re.findall(r"[^\s,;]+", re.sub(r"\s*:\s*", ":", given.replace("\u2212", "-")))
        values = [value for part in parts for value in _expanded(part)]
    else:
        values = np.ravel(arguments.reals("ebn0_db", given)).tolist()
    arguments.integer("the number of values of Eb/N0", len(values), 1, MAX_POINTS)
    # Rounding makes 0.1 + 0.2 the same point as 0.3.
    return sorted({round(arguments.ebn0_db(value), 6) + 0.0 for value in values})


def _expanded(part: str) -> list[float]:
    try:
        numbers = [float(number) for number in part.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) == 1:
        return numbers
    if len(numbers) != 3:
        raise arguments.refusal("Eb/N0", _FORMS, part)
    start, stop, step = map(arguments.ebn0_db, numbers)
    if step == 0 or not 0 <= (stop - start) / step < MAX_POINTS:
        raise ValueError(
            f"the range {part} is START:STOP:STEP, and its steps must lead from {start:g} "
            f"to {stop:g} in at most {MAX_POINTS:,} points"
        )
    return [start + i * step for i in range(int((stop - start) / step + 1e-6) + 1)]
