"""Telling whether the errors of known symbols are only noise, or hold echoes or a tone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from ..simd.complex_lanes import COMPLEX_LANES, inner_product
from ..simd.rows import rows_of
from .arrays import Symbols
from .gain_tracking import mean_power

# Echoes are looked for up to this many symbols early and late.
_MAX_DELAY = 12
# By chance, each squared correlation of N errors is about 1 / N. So many times that is discounted.
_ECHO_MARGIN = 1.8
_TONE_MARGIN = 12


class ErrorStructure(NamedTuple):
    """The shares of the errors' power that are surely not noise. Each may be 0.

    Attributes:
        echo_share: What the signal explains at other delays.
        tone_share: About what a tone explains, since it carries over from one symbol to the next.
        error_power: The errors' power over the signal's.
    """

    echo_share: float
    tone_share: float
    error_power: float


def error_structure(received: Symbols, expected: Symbols) -> ErrorStructure:
    """Examine a run of neighbouring known symbols, given what they would be with no errors."""
    count = len(received)
    # Zeros make room for the delays, and for whole vectors.
    rows = np.zeros((2, count + 2 * _MAX_DELAY + COMPLEX_LANES), np.complex64)
    signal, errors = rows[:, _MAX_DELAY : _MAX_DELAY + count]
    signal[:] = expected
    np.subtract(received, expected, out=errors)
    signal_power, error_power = mean_power(signal), mean_power(errors)

    echo_sum, tone_sum = _correlations(rows.view(np.float32), count)
    echo_share = echo_sum / (count**2 * signal_power * error_power)
    squared_tone_share = tone_sum / (count * error_power) ** 2
    return ErrorStructure(
        echo_share=max(echo_share - _ECHO_MARGIN * 2 * _MAX_DELAY / count, 0),
        tone_share=max(squared_tone_share - _TONE_MARGIN / count, 0) ** 0.5,
        error_power=error_power / signal_power,
    )


@kernel
def _correlations(rows: NDArray[np.float32], count: int) -> tuple[float, float]:
    """The errors' squared correlations with the signal at all delays, and with their successors."""
    signal, errors = rows_of(rows[0]), rows_of(rows[1])
    echo_sum = 0.0
    for start in range(2 * _MAX_DELAY + 1):
        if start != _MAX_DELAY:
            echo_sum += abs(inner_product(errors, _MAX_DELAY, signal, start, count)) ** 2
    return echo_sum, abs(inner_product(errors, _MAX_DELAY, errors, _MAX_DELAY + 1, count)) ** 2
