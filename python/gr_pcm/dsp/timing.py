"""A symbol clock's phase and rate, fed forward from known symbols."""

import math

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined, kernel
from .arrays import Positions, Symbols

# The matched filter is sampled this many symbols early and late, to find its slope.
EARLY_LATE_OFFSET = 0.05
# The standard deviation of a clock's rate before it is measured. Short bursts cannot tell it.
_RATE_DEVIATION = 1e-4


def timing_correction(
    positions: Positions,
    sent: Symbols,
    early: Symbols,
    late: Symbols,
    memory: float,
    rate_error: float,
) -> tuple[float, float]:
    """Take one Gauss-Newton step towards the clock that gives the least squared error.

    Unknown symbols between the known ones do not bias that criterion.

    Args:
        positions: Which symbols are known.
        sent: Those symbols.
        early: The matched filter's output EARLY_LATE_OFFSET symbols before each of them.
        late: Its output as far after each.
        memory: Over about this many symbols the channel's gain is taken to hold still.
        rate_error: By what fraction the present symbol period exceeds the nominal one.

    Returns:
        By how many symbols to delay symbol 0, and by what fraction to lengthen the period.
    """
    expected = np.empty(len(sent), np.complex64)
    scratch = np.empty(len(sent), np.float32)
    _expected_symbols(positions, sent, early, late, memory, scratch, expected)
    delay, stretch = _gauss_newton_step(positions, expected, early, late, rate_error)
    return delay, stretch


@kernel
def _expected_symbols(
    positions: Positions,
    sent: Symbols,
    early: Symbols,
    late: Symbols,
    memory: float,
    energies: NDArray[np.float32],
    expected: Symbols,
) -> None:
    """Write each known symbol times a rough gain: a mean that forgets in both directions."""
    correlations = expected  # The output serves as scratch memory for the forward pass.
    correlation = 0j
    energy = 0.0
    for i in range(len(sent)):
        kept = memory / (memory + abs(positions[i] - positions[i - 1]))
        correlation = kept * correlation + (early[i] + late[i]) * sent[i].conjugate()
        energy = kept * energy + _power(sent[i])
        correlations[i] = correlation
        energies[i] = energy

    correlation = 0j
    energy = 0.0
    for i in range(len(sent) - 1, -1, -1):
        expected[i] = sent[i] * (correlations[i] + correlation) * (1 / (energies[i] + energy))
        kept = memory / (memory + abs(positions[i] - positions[i - 1]))
        correlation = kept * (correlation + (early[i] + late[i]) * sent[i].conjugate())
        energy = kept * (energy + _power(sent[i]))


@inlined
def _power(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@kernel
def _gauss_newton_step(
    positions: Positions, expected: Symbols, early: Symbols, late: Symbols, rate_error: float
) -> tuple[float, float]:
    """Do the work of `timing_correction`, given what early + late would be with no noise."""
    # The real gain that brings early + late closest to that, with both at a mean power of 1.
    correlation = 0.0
    energy = 1e-60
    expected_energy = 1e-60
    for i in range(len(expected)):
        on_time = np.complex128(early[i] + late[i])
        correlation += (on_time * expected[i].conjugate()).real
        energy += _power(on_time)
        expected_energy += _power(np.complex128(expected[i]))
    scale = math.sqrt(len(expected) / expected_energy)
    gain = scale * correlation / energy

    # The normal equations are [[a, b], [b, c]] [delay, stretch] = [p, q]. Those of silence
    # stay solvable, since the diagonal starts above zero.
    a, b, c = 1e-6, 0.0, 1.0
    p, q = 0.0, 0.0
    squared_error = 0.0
    for i in range(len(expected)):
        position = positions[i]
        error = scale * expected[i] - gain * (early[i] + late[i])
        slope = gain / EARLY_LATE_OFFSET * (late[i] - early[i])
        gradient = (slope.conjugate() * error).real
        curvature = _power(slope)
        a += curvature
        b += curvature * position
        c += curvature * position * position
        p += gradient
        q += gradient * position
        squared_error += _power(error)

    # A Gaussian prior pulls the rate towards the nominal one.
    prior_weight = squared_error / len(expected) / 2 / _RATE_DEVIATION**2
    c += prior_weight
    q -= prior_weight * rate_error

    determinant = a * c - b * b
    delay = (c * p - b * q) / determinant
    stretch = (a * q - b * p) / determinant
    return delay, stretch
