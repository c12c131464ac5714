"""A low-pass filter for any instant: a sinc under Kaiser's window."""

import math

import numpy as np
from numpy.typing import NDArray

from .._support.integers import round_up
from .polyphase import TAPS_PER_VECTOR, PolyphaseFilter


def lowpass(passband: float, stopband: float, rejection_db: float, phases: int) -> PolyphaseFilter:
    """Design a filter with a gain of 1 and no delay.

    Args:
        passband: It passes the frequencies within this many cycles a sample of 0.
        stopband: It rejects those beyond this. Between the samples, that includes their images.
        rejection_db: By about how much, which must be 50 or more.
        phases: An instant is rounded to this fraction of a sample. It is a power of two.
    """
    # These are Kaiser's formulas for the window's length and shape.
    half_length = (rejection_db - 7.95) / (14.36 * (stopband - passband)) / 2
    beta = 0.1102 * (rejection_db - 8.7)
    width = passband + stopband

    def response(offsets: NDArray[np.float64]) -> NDArray[np.float64]:
        arc = np.sqrt(np.maximum(1 - (offsets / half_length) ** 2, 0))
        window = np.where(arc > 0, np.i0(beta * arc) / np.i0(beta), 0)
        return np.asarray(width * np.sinc(width * offsets) * window)

    # Padding to whole vectors goes into the past, where it holds no output back.
    future = math.ceil(half_length)
    past = round_up(2 * future + 1, TAPS_PER_VECTOR) - future - 1
    return PolyphaseFilter(response, past, future, phases)
