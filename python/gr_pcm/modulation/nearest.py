"""Deciding each symbol alone, which gives the raw symbol error rate."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from .constellation import Points


def wrong_symbols(labelled_points: Points, labels: NDArray[np.uint8], received: Points) -> int:
    """How many received symbols lie nearer to another point than to the one sent."""
    return _count(labelled_points.astype(received.dtype), labels.ravel(), received.ravel())


@kernel
def _count(points: NDArray[Any], labels: NDArray[np.uint8], received: NDArray[Any]) -> int:
    count = 0
    for i in range(len(labels)):
        error = received[i] - points[labels[i]]
        own, is_wrong = error.real * error.real + error.imag * error.imag, False
        for point in points:
            error = received[i] - point
            is_wrong |= error.real * error.real + error.imag * error.imag < own
        count += is_wrong
    return count
