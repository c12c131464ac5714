"""From one burst's samples to its symbols, given some of them."""

import cmath

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel
from .carrier import carrier
from .detection import Sighting
from .equaliser import equalised
from .layout import Symbols
from .pulse import REACH, Pulse, Samples

# The equaliser's taps are half a symbol apart, from this many symbols back to this many ahead.
PAST, FUTURE = 9, 4
# The clock is fitted to this many symbols, and then to four times as many, and so on. Each fit
# keeps the next within a fraction of a symbol.
_FIRST_SPAN = 1200
# What to expect of a clock's rate before measuring it. Short bursts cannot tell.
_RATE_DEVIATION = 1e-4
_SLOPE_STEP = 0.05
_RUN = 128


class Synchroniser:
    """`known` is always the start of the burst as it was sent, with 0 for each unknown symbol."""

    def __init__(self, pulse: Pulse, samples: Samples, sighting: Sighting) -> None:
        self._pulse, self._frequency = pulse, sighting.frequency
        self.instant, self.period = sighting.instant, float(pulse.sps)
        self.frequency = sighting.frequency  # As last measured.
        # Most of the DC goes here, and the equaliser takes the rest.
        mean = samples[:: pulse.sps].sum() / len(samples[:: pulse.sps])
        turned = _turned(samples, mean, -sighting.frequency / pulse.sps)
        # The last symbols' taps reach past the burst.
        self._samples = np.append(turned, np.zeros((FUTURE + 2 * REACH) * pulse.sps, np.complex64))

    def follow_clock(self, known: Symbols) -> None:
        """Refine `instant` and `period`."""
        positions, span = np.flatnonzero(known != 0), _FIRST_SPAN
        while True:
            some = positions[: np.searchsorted(positions, span)]
            self._retime(some, known[some])
            if span >= len(known):
                return
            span *= 4

    def symbols(self, known: Symbols) -> tuple[Symbols, float]:
        """An unbiased estimate of each symbol, and the variance of its error."""
        count, positions = len(known), np.flatnonzero(known != 0)
        halves = np.arange(-2.0 * PAST, 2 * (count + FUTURE))
        outputs = self._pulse.matched(self._samples, self.instant + self.period / 2 * halves)
        taps = [outputs[first : first + 2 * count : 2] for first in range(2 * (PAST + FUTURE) + 1)]
        centre, sent = taps[2 * PAST], known[positions]
        # The receiver's own DC and its mirror image of the signal, as they are after derotation.
        direct = _turned(np.ones_like(known), 0, -self._frequency * self.period / self._pulse.sps)
        terms = [*taps, direct, centre.conj() * direct * direct]

        phasors = carrier(positions, centre[positions], sent)
        estimates = equalised(terms, positions, sent * phasors[positions])
        phasors = carrier(positions, estimates[positions], sent)
        estimates *= phasors.conj()
        turn = np.vdot(phasors[:-1], phasors[1:])
        self.frequency = self._frequency + float(np.angle(turn)) / (2 * np.pi)

        gain = _inner(sent, estimates[positions]) / _inner(sent, sent)
        estimates *= np.float32(1 / max(gain, 1e-6))
        errors = estimates[positions] - sent
        return estimates, max(_inner(errors, errors) / len(errors), 1e-6)

    def _retime(self, positions: NDArray[np.intp], sent: Symbols) -> None:
        """A Gauss-Newton step to the least squared error, which unknown neighbours do not bias."""
        places = positions + np.array([[-_SLOPE_STEP], [_SLOPE_STEP]])
        early, late = self._pulse.matched(self._samples, self.instant + self.period * places)
        centre = early + late
        back = carrier(positions, centre, sent)[positions].conj()
        gain = _inner(centre * back, sent) / (_inner(centre, centre) + 1e-36)
        back *= np.float32(gain)
        errors, slope = sent - centre * back, (late - early) * back / np.float32(_SLOPE_STEP)

        pull, stiffness = (slope.conj() * errors).real, (slope.conj() * slope).real
        basis = np.array([np.ones(len(positions)), positions])
        prior = _inner(errors, errors) / len(errors) / 2 / _RATE_DEVIATION**2 + 1
        normal = (basis * stiffness) @ basis.T + np.diag([1e-6, prior])
        drift = self.period / self._pulse.sps - 1
        shift, stretch = np.linalg.solve(normal, basis @ pull - [0, prior * drift]).tolist()
        self.instant, self.period = self.instant + self.period * shift, self.period * (1 + stretch)


def _inner(a: Symbols, b: Symbols) -> float:
    return float(np.vdot(a, b).real)


def _turned(values: Samples, less: complex, cycles: float) -> Samples:
    """(values - less) times a tone of this many cycles a value."""
    turned = np.empty_like(values)
    _turn(values, np.complex64(less), 2 * np.pi * cycles, np.empty(_RUN, np.complex64), turned)
    return turned


@kernel
def _turn(values: Samples, less: np.complex64, step: float, ramp: Samples, turned: Samples) -> None:
    """A short ramp times one phasor for each run of it needs few sines."""
    for i in range(_RUN):
        ramp[i] = cmath.exp(1j * step * i)
    for first in range(0, len(values), _RUN):
        phasor, given, made = (
            np.complex64(cmath.exp(1j * step * first)),
            values[first:],
            turned[first:],
        )
        for i in range(min(_RUN, len(given))):
            made[i] = (given[i] - less) * (phasor * ramp[i])
