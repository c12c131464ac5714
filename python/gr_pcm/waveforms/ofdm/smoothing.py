"""A Wiener filter across the carriers, which keeps only the delays at which there are paths.

The power of each delay is taken from the measurements themselves. These functions are for kernels
to call.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.jit import inlined
from ...dsp.arrays import Symbols
from ...dsp.cholesky import Values, factorise, solve

# A delay counts for its power less this many times that of the noise.
_NOISE_FACTOR = 2.5
# A tap's signal-to-noise ratio is held within these, or rounding would make the equations singular.
_MIN_SNR = 0.1
_MAX_SNR = 1e5


class Smoother(NamedTuple):
    """The tables and the memory of one such filter.

    Attributes:
        responses: The format's `tap_responses`.
        overlap: So many neighbouring taps see much the same path.
        paths: The numbers of the taps that are kept.
        factor: The Cholesky factor of their normal equations.
        scratch: Two rows, with an entry for each tap.
    """

    responses: Symbols
    overlap: float
    paths: NDArray[np.intp]
    factor: Values
    scratch: Values


@inlined
def design(
    smoother: Smoother, sums: Values, energies: NDArray[np.float64], noise_var: float
) -> tuple[int, float]:
    """Fit the filter, and return how many taps it keeps and about how many are independent.

    Args:
        smoother: The filter.
        sums: For each carrier, the sum of its received cells times the conjugates of those sent.
        energies: For each carrier, the energy that was sent in those.
        noise_var: The variance of the noise in one cell.
    """
    responses = smoother.responses
    powers = smoother.scratch[0]
    correlations = smoother.scratch[1]  # Those of two taps depend only on their distance.
    strongest = 0
    for tap in range(len(responses)):
        amplitude = _amplitude(responses[tap], sums)
        powers[tap] = amplitude.real**2 + amplitude.imag**2
        if powers[tap].real > powers[strongest].real:
            strongest = tap
        correlation = 0j
        for column in range(len(sums)):
            correlation += energies[column] * (
                responses[0, column] * responses[tap, column].conjugate()
            )
        correlations[tap] = correlation

    total = correlations[0].real
    floor = noise_var * total
    count = 0
    degrees_of_freedom = 0.0
    for tap in range(len(responses)):
        excess = powers[tap].real - _NOISE_FACTOR * floor
        if excess > 0 or tap == strongest:
            snr = min(max(excess / floor, _MIN_SNR), _MAX_SNR)
            smoother.paths[count] = tap
            for earlier in range(count + 1):
                smoother.factor[count, earlier] = correlations[tap - smoother.paths[earlier]]
            smoother.factor[count, count] += total * smoother.overlap / snr
            degrees_of_freedom += snr / (1 + snr) / smoother.overlap
            count += 1
    factorise(smoother.factor, count)
    return count, degrees_of_freedom


@inlined
def smooth(smoother: Smoother, count: int, sums: Values, gains: Values) -> None:
    """Write each carrier's gain, given such sums and the number of taps that `design` has kept."""
    amplitudes = smoother.scratch[0]
    for path in range(count):
        amplitudes[path] = _amplitude(smoother.responses[smoother.paths[path]], sums)
    solve(smoother.factor, count, amplitudes)
    gains[:] = 0
    for path in range(count):
        response = smoother.responses[smoother.paths[path]]
        for column in range(len(gains)):
            gains[column] += amplitudes[path] * response[column]


@inlined
def _amplitude(response: Symbols, sums: Values) -> complex:
    # The carriers lie evenly around 0, so a response's upper half is its lower half's conjugate.
    middle = len(sums) // 2
    amplitude = sums[middle]
    for carrier in range(1, middle + 1):
        gain = response[middle + carrier]
        both = sums[middle + carrier] + sums[middle - carrier]
        apart = sums[middle + carrier] - sums[middle - carrier]
        real = both.real * gain.real + apart.imag * gain.imag
        amplitude += complex(real, both.imag * gain.real - apart.real * gain.imag)
    return amplitude
