"""Lowering a signal's peak-to-average power ratio (PAPR) by clipping and filtering.

Clipping alone spreads the signal into the next channels. So what it takes off is filtered to the
signal's own band before it is subtracted. That lets the peaks grow back in part, and is repeated.
"""

import math
from typing import NamedTuple

import numpy as np

from .._support.jit import kernel
from .arrays import Samples
from .lowpass import lowpass
from .moments import mean_and_power


class Clipping(NamedTuple):
    """How one kind of signal is best clipped and filtered.

    Attributes:
        rounds: How often.
        overshoot: Much of what is clipped off lies outside the band, so the rest is subtracted
            this many times over.
        passband: The filter falls off from this share of the band's edge on.
    """

    rounds: int
    overshoot: float
    passband: float


PULSES = Clipping(rounds=6, overshoot=2, passband=0.75)
# OFDM has far more peaks, and its spectrum is flat up to the edge.
MANY_CARRIERS = Clipping(rounds=12, overshoot=1.3, passband=0.92)
# The last rounds only clip, since so little is left that it needs no filter.
_LAST_ROUNDS = 3
# The filter has fallen off at this share of the band's edge.
_STOPBAND = 1.1
_REJECTION_DB = 50


class PeakLimiter:
    """Limits the magnitude of any signal that lies around 0 Hz.

    Args:
        bandwidth: The width of the signal's band, in cycles a sample. It should be 0.35 or less,
            or else the samples miss the peaks between them.
        clipping: What suits the signal.
    """

    def __init__(self, bandwidth: float, clipping: Clipping = PULSES) -> None:
        self._clipping = clipping
        edge = bandwidth / 2
        self._filter = lowpass(clipping.passband * edge, _STOPBAND * edge, _REJECTION_DB, phases=1)

    def limit(self, samples: Samples, pilots: Samples, peak: float, energy: float) -> None:
        """Change a signal in place, so that no magnitude passes `peak` and yet it has `energy`.

        Args:
            samples: The signal.
            pilots: That part of it from which a receiver takes the gain. It must be orthogonal to
                the rest, and neither may be silent. Clipping can shrink the two unequally, so the
                pilots are held to the gain of the rest.
            peak: The largest magnitude to leave.
            energy: The sum of the squared magnitudes to reach.
        """
        data = samples - pilots
        instants = np.arange(len(samples), dtype=float) + self._filter.past
        for _ in range(self._clipping.rounds):
            _scale_to(samples, energy)
            clipped = samples.copy()
            if not clip(clipped, peak):
                return
            excess = self._filter.padded(samples - clipped)
            samples -= np.float32(self._clipping.overshoot) * self._filter.at(excess, instants)
            samples += (_gain(data, samples) - _gain(pilots, samples)) * pilots
        for _ in range(_LAST_ROUNDS):
            _scale_to(samples, energy)
            clip(samples, peak)


def _gain(part: Samples, samples: Samples) -> np.float32:
    """The factor with which a part of a signal appears in these samples."""
    return np.float32(np.vdot(part, samples).real / np.vdot(part, part).real)


def _scale_to(samples: Samples, energy: float) -> None:
    _, power = mean_and_power(samples)
    samples *= np.float32(math.sqrt(energy / (power * len(samples))))


@kernel
def clip(samples: Samples, peak: float) -> int:
    """Bring each magnitude above `peak` down to it, in place, and return how many there were."""
    count = 0
    for i in range(len(samples)):
        power = samples[i].real * samples[i].real + samples[i].imag * samples[i].imag
        if power > peak * peak:
            samples[i] *= np.float32(peak / math.sqrt(power))
            count += 1
    return count
