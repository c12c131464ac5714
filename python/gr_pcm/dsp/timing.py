"""A symbol clock's phase and rate, fed forward from known symbols."""

import numpy as np

from .._support.jit import kernel
from .arrays import Positions, Symbols

# The matched filter is sampled this many symbols early and late, to find its slope.
EARLY_LATE_OFFSET = 0.05
# The standard deviation of a clock's rate before it is measured. Short bursts cannot tell it.
_RATE_DEVIATION = 1e-4


@kernel
def timing_correction(
    positions: Positions,
    sent: Symbols,
    early: Symbols,
    late: Symbols,
    carrier: Symbols,
    rate_error: float,
) -> tuple[float, float]:
    """Take one Gauss-Newton step towards the clock that gives the least squared error.

    Unknown symbols between the known ones do not bias that criterion.

    Args:
        positions: Which symbols are known.
        sent: Those symbols.
        early: The matched filter's output EARLY_LATE_OFFSET symbols before each of them.
        late: Its output as far after each.
        carrier: A unit phasor for every symbol, known or not.
        rate_error: By what fraction the present symbol period exceeds the nominal one.

    Returns:
        By how many symbols to delay symbol 0, and by what fraction to lengthen the period.
    """
    # The real gain that brings early + late closest to what was sent.
    correlation = 0.0
    energy = 1e-60
    for i in range(len(sent)):
        on_time = np.complex128(early[i] + late[i])
        correlation += (on_time * (sent[i] * carrier[positions[i]]).conjugate()).real
        energy += (on_time * on_time.conjugate()).real
    gain = correlation / energy

    # The normal equations are [[a, b], [b, c]] [delay, stretch] = [p, q]. Those of silence
    # stay solvable, since the diagonal starts above zero.
    a, b, c = 1e-6, 0.0, 1.0
    p, q = 0.0, 0.0
    squared_error = 0.0
    for i in range(len(sent)):
        position = positions[i]
        error = sent[i] * carrier[position] - gain * (early[i] + late[i])
        slope = gain / EARLY_LATE_OFFSET * (late[i] - early[i])
        gradient = (slope.conjugate() * error).real
        curvature = (slope.conjugate() * slope).real
        a += curvature
        b += curvature * position
        c += curvature * position * position
        p += gradient
        q += gradient * position
        squared_error += (error * error.conjugate()).real

    # A Gaussian prior pulls the rate towards the nominal one.
    prior_weight = squared_error / len(sent) / 2 / _RATE_DEVIATION**2
    c += prior_weight
    q -= prior_weight * rate_error

    determinant = a * c - b * b
    delay = (c * p - b * q) / determinant
    stretch = (a * q - b * p) / determinant
    return delay, stretch
