"""A carrier frequency that moves at a steady rate, as a passing satellite's does: a chirp."""

import math

import numpy as np

from .._support.jit import kernel
from .arrays import Samples
from .gain_tracking import BlockGains, GainTracker

# A drift must raise the log-likelihood by this much.
_MIN_EVIDENCE = 3.0


def drift_resolution(symbol_count: int) -> float:
    """Two drifts this close, in cycles a symbol squared, differ by under a radian in a burst."""
    return 1 / symbol_count**2


def likeliest_drift(
    tracker: GainTracker, blocks: BlockGains, origin: float, max_drift: float
) -> float:
    """Find the drift in cycles a symbol squared, or 0 if the tracker does as well without one.

    Args:
        tracker: The tracker that measured the blocks.
        blocks: The measurements of the gain.
        origin: The time in symbols at which the frequency is within the tracker's range.
        max_drift: The largest drift to look for, either way.
    """
    symbol_count = len(blocks.times) * tracker.block_length
    resolution = drift_resolution(symbol_count)
    steps = math.ceil(max_drift / resolution)
    drifts = resolution * np.arange(-steps - 1, steps + 2)
    angle_per_drift = np.pi * (blocks.times - origin) ** 2

    # Each drift is taken out in turn, and scored by the periodogram's peak.
    dechirped = blocks.weights * blocks.values * np.exp(-1j * np.outer(drifts, angle_per_drift))
    fft_size = 2 ** (2 * len(blocks.times)).bit_length()
    max_bin = int(tracker.max_frequency * tracker.block_length * fft_size) + 1
    spectra = np.fft.fft(dechirped, fft_size).take(range(-max_bin, max_bin + 1), 1, mode="wrap")
    peaks = abs(spectra).max(axis=1)
    drift = float(drifts[peaks.argmax()])
    if drift == 0:
        return 0.0

    # Fading can look like a chirp for a while, but then removing one does not help the tracker.
    corrected = blocks._replace(values=blocks.values * np.exp(-1j * drift * angle_per_drift))
    without, with_drift = (tracker.follow(one, symbol_count) for one in (blocks, corrected))
    return drift if with_drift.log_likelihood > without.log_likelihood + _MIN_EVIDENCE else 0.0


@kernel
def apply_drift(samples: Samples, drift: float, origin: float) -> None:
    """Shift the frequency by `drift` (i - `origin`) cycles a sample at sample i, in place."""
    for i in range(len(samples)):
        angle = math.pi * drift * (i - origin) ** 2
        samples[i] *= complex(math.cos(angle), math.sin(angle))
