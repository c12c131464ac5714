"""Finding steady tones in a signal, and subtracting them."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined, kernel
from .arrays import Positions, Samples, Symbols
from .frequency import frequency_shift, strongest_tone
from .moments import mean_and_power

# No more are taken from one stretch of signal, which bounds the work.
MAX_TONES = 4
# Noise passes the test for a tone at one frequency about once in e to this power.
_SIGNIFICANCE = 7.0


def cancel_tones(rows: Samples, bandwidth: float, threshold: float) -> None:
    """Subtract from each row, in place, the tones that stand out of its spectrum.

    Args:
        rows: Stretches of a signal, of shape (rows, samples).
        bandwidth: The share of the spectrum, around 0, that the wanted signal fills.
        threshold: A tone's bin must have this many times the mean power of that band's others.
    """
    fft_size = 2 ** (rows.shape[1] - 1).bit_length()
    band = np.arange(-int(fft_size * bandwidth / 2), int(fft_size * bandwidth / 2))
    suspects = np.arange(len(rows))
    for _ in range(MAX_TONES):
        spectra = np.fft.fft(rows[suspects], fft_size)
        powers = np.square(spectra.real, dtype=float) + np.square(spectra.imag, dtype=float)
        peak_bins = powers.argmax(axis=1)
        peak_powers = powers.max(axis=1)
        powers[np.arange(len(powers))[:, None], (peak_bins[:, None] + [-1, 0, 1]) % fft_size] = 0
        has_tone = peak_powers > threshold * powers[:, band].mean(axis=1)
        suspects = suspects[has_tone]
        if len(suspects) == 0:
            return
        _subtract_tones(rows, suspects, peak_bins[has_tone] / fft_size)


def cancel_known_tone(samples: Samples, frequency: float, bandwidth: float) -> None:
    """Subtract a tone in place, unless there is no more of it than a signal has by chance.

    Args:
        samples: A stretch of the signal.
        frequency: The tone's frequency, in cycles a sample.
        bandwidth: The share of the spectrum that the signal fills.
    """
    frequency_shift(samples, -frequency)
    amplitude, power = mean_and_power(samples)
    if abs(amplitude) ** 2 * len(samples) * bandwidth > _SIGNIFICANCE * power:
        samples -= np.complex64(amplitude)
    frequency_shift(samples, frequency)


def tones_in_errors(positions: Positions, errors: Symbols) -> list[float]:
    """The frequencies, in cycles a symbol, of the tones in the errors of a burst's known symbols.

    With the signal out of the way, this finds tones that are too weak for `cancel_tones`. Unless
    some of the positions are neighbours, a tone cannot be told from its aliases.
    """
    all_errors = np.zeros(positions[-1] + 1, complex)
    all_errors[positions] = errors
    threshold = math.log(len(all_errors)) + _SIGNIFICANCE
    frequencies = []
    for _ in range(MAX_TONES):
        tone = strongest_tone(all_errors, max_frequency=0.5)
        if tone.power <= threshold * np.vdot(all_errors, all_errors).real:
            break
        frequencies.append(tone.frequency)
        phasors = np.exp(2j * np.pi * tone.frequency * positions)
        all_errors[positions] -= phasors * np.vdot(phasors, all_errors[positions]) / len(positions)
    return frequencies


@kernel
def _subtract_tones(
    rows: Samples, row_indices: NDArray[np.intp], frequencies: NDArray[np.float64]
) -> None:
    """Fit and subtract one tone in each of these rows, given its frequency to half a bin."""
    half = rows.shape[1] // 2
    for i in range(len(row_indices)):
        row = rows[row_indices[i]]
        # The phase step from the first half to the second is the error of the frequency.
        step = cmath.exp(2j * math.pi * frequencies[i])
        first = _correlation(row[:half], step)
        second = _correlation(row[half : 2 * half], step)
        second *= cmath.exp(-2j * math.pi * frequencies[i] * half)
        step *= cmath.exp(1j * cmath.phase(second * first.conjugate()) / half)

        tone = _correlation(row, step) * (1 / len(row))
        for j in range(len(row)):
            row[j] -= tone
            tone *= step


@inlined
def _correlation(samples: Samples, step: complex) -> complex:
    """The correlation with a tone that starts at 1, and is multiplied by `step` each sample."""
    total = 0j
    phasor = 1 + 0j
    for sample in samples:
        total += sample * phasor.conjugate()
        phasor *= step
    return total
