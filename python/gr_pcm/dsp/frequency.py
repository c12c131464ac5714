"""Measuring the frequency of a tone, and shifting a signal in frequency."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from ..simd.complex_lanes import complex_product
from ..simd.lowering import LANES
from ..simd.rows import rows_of
from .arrays import Samples

_RAMP_LENGTH = 128
_VECTORS_PER_RAMP = 2 * _RAMP_LENGTH // LANES
# Up to this many samples times bins, summing each bin is quicker than calling NumPy's FFT.
_MAX_DIRECT_PRODUCTS = 256


class Tone(NamedTuple):
    """A peak of a periodogram.

    Attributes:
        frequency: In cycles a sample.
        power: The squared magnitude of the FFT there, which is N² for N samples of a unit tone.
    """

    frequency: float
    power: float


def strongest_tone(samples: NDArray[np.complex128], max_frequency: float) -> Tone:
    """Find the periodogram's highest peak within ±`max_frequency` cycles a sample."""
    # The first power of two above twice the length: bins that close can be interpolated.
    fft_size = 2 ** (2 * len(samples)).bit_length()
    max_bin = int(max_frequency * fft_size)
    if len(samples) * max_bin > _MAX_DIRECT_PRODUCTS:
        spectrum = np.fft.fft(samples, fft_size)
    else:
        spectrum = np.empty(fft_size, complex)
        _transform_directly(samples, max_bin + 1, spectrum)
    return Tone(*_interpolated_peak(spectrum, max_bin))


def frequency_shift(samples: Samples, frequency: float) -> None:
    """Multiply sample i by exp(2πj `frequency` i), in place. The unit is cycles a sample."""
    _rotate(samples, 2 * np.pi * frequency, np.empty(2 * _RAMP_LENGTH, np.complex64))


@kernel
def _transform_directly(
    samples: NDArray[np.complex128], max_bin: int, spectrum: NDArray[np.complex128]
) -> None:
    """Write the bins from -`max_bin` to `max_bin` of the samples' zero-padded DFT."""
    for index in range(-max_bin, max_bin + 1):
        step = cmath.exp(-2j * math.pi * index / len(spectrum))
        total = 0j
        for i in range(len(samples) - 1, -1, -1):  # This is Horner's rule.
            total = total * step + samples[i]
        spectrum[index] = total


@kernel
def _interpolated_peak(spectrum: NDArray[np.complex128], max_bin: int) -> tuple[float, float]:
    """The frequency and the power of the strongest bin from -`max_bin` to `max_bin`."""
    peak_bin = 0
    peak_power = -1.0
    for index in range(-max_bin, max_bin + 1):
        power = spectrum[index].real ** 2 + spectrum[index].imag ** 2
        if power > peak_power:
            peak_bin = index
            peak_power = power

    # The vertex of a parabola through three magnitudes gives the fraction of a bin.
    below = abs(spectrum[peak_bin - 1])
    above = abs(spectrum[peak_bin + 1])
    curvature = 2 * math.sqrt(peak_power) - below - above
    fraction = 0.0
    if curvature > 0:
        fraction = min(max((above - below) / (2 * curvature), -0.5), 0.5)
    return (peak_bin + fraction) / len(spectrum), peak_power


@kernel
def _rotate(samples: Samples, phase_step: float, ramp: Samples) -> None:
    """Turn sample i by i `phase_step` radians. `ramp` is scratch memory for two ramps."""
    # One short ramp, times one phasor for each run of that length, needs few sines.
    step = cmath.exp(1j * phase_step)
    run_step = 1 + 0j
    for i in range(_RAMP_LENGTH):
        ramp[i] = run_step
        ramp[_RAMP_LENGTH + i] = 1j * run_step
        run_step *= step

    # A ramp r, times a phasor a + jb, is a r + b (j r).
    vectors = rows_of(samples.view(np.float32))
    straight = rows_of(ramp.view(np.float32))
    turned = straight + _VECTORS_PER_RAMP
    run_count = len(samples) // _RAMP_LENGTH
    phasor = 1 + 0j
    for run in range(run_count):
        real, imag = np.float32(phasor.real), np.float32(phasor.imag)
        for i in range(_VECTORS_PER_RAMP):
            phasors = straight[i] * real + turned[i] * imag
            vector = run * _VECTORS_PER_RAMP + i
            vectors[vector] = complex_product(vectors[vector], phasors)
        phasor *= run_step
    rest = samples[run_count * _RAMP_LENGTH :]
    for i in range(len(rest)):
        rest[i] *= phasor * ramp[i]
