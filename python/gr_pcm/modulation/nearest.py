"""Hard decisions on single symbols, which give the uncoded symbol error rate."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined, kernel
from .constellation import Points


def count_symbol_errors(
    labelled_points: Points, labels: NDArray[np.uint8], received: Points
) -> int:
    """Count the received symbols that lie nearer to another point than to that of their label."""
    return _count_errors(labelled_points.astype(received.dtype), labels.ravel(), received.ravel())


@inlined
def _squared_magnitude(value: Any) -> float:
    return value.real * value.real + value.imag * value.imag


@kernel
def _count_errors(points: NDArray[Any], labels: NDArray[np.uint8], received: NDArray[Any]) -> int:
    errors = 0
    for i in range(len(labels)):
        distance_to_sent = _squared_magnitude(received[i] - points[labels[i]])
        is_wrong = False
        for point in points:
            is_wrong |= _squared_magnitude(received[i] - point) < distance_to_sent
        errors += int(is_wrong)
    return errors
