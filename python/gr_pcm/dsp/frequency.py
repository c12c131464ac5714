"""Measuring the frequency of a tone, and shifting a signal in frequency."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from .arrays import Samples

_RAMP_LENGTH = 128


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
    spectrum = np.fft.fft(samples, fft_size)
    return Tone(*_interpolated_peak(spectrum, int(max_frequency * fft_size)))


def frequency_shift(samples: Samples, frequency: float) -> None:
    """Multiply sample i by exp(2πj `frequency` i), in place. The unit is cycles a sample."""
    _rotate(samples, 2 * np.pi * frequency, np.empty(_RAMP_LENGTH, np.complex64))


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
    """Turn sample i by i `phase_step` radians. `ramp` is scratch memory."""
    # One short ramp, times one phasor for each run of that length, needs few sines.
    for i in range(_RAMP_LENGTH):
        ramp[i] = cmath.exp(1j * phase_step * i)
    for start in range(0, len(samples), _RAMP_LENGTH):
        phasor = np.complex64(cmath.exp(1j * phase_step * start))
        run = samples[start : start + _RAMP_LENGTH]
        for i in range(len(run)):
            run[i] *= phasor * ramp[i]
