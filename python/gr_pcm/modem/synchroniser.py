"""From one burst's samples to its symbols, given some of them."""

import cmath

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from .carrier import carrier, spin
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
_EITHER_SIDE = np.array([[-_SLOPE_STEP], [_SLOPE_STEP]])
# For each of the equaliser's terms, its row and its first column in `_equalised`.
_TERMS = np.array(
    [(half % 2, half // 2) for half in range(2 * (PAST + FUTURE) + 1)] + [(2, PAST), (3, PAST)]
).T


class Synchroniser:
    """`known` is always the start of the burst as it was sent, with 0 for each unknown symbol."""

    def __init__(self, pulse: Pulse, samples: Samples, sighting: Sighting) -> None:
        self._pulse, self._frequency = pulse, sighting.frequency
        self.instant, self.period = sighting.instant, float(pulse.sps)
        self.frequency = sighting.frequency  # As last measured.
        # Most of the DC goes here, and the equaliser takes the rest. Its taps reach past the end.
        mean = samples[:: pulse.sps].sum() / len(samples[:: pulse.sps])
        self._samples = np.zeros(len(samples) + (FUTURE + 2 * REACH) * pulse.sps, np.complex64)
        np.subtract(samples, np.complex64(mean), out=self._samples[: len(samples)])
        spin(self._samples, -sighting.frequency / pulse.sps)

    def follow_clock(self, known: Symbols) -> None:
        """Refine `instant` and `period`."""
        positions, span = (known != 0).nonzero()[0], _FIRST_SPAN
        while True:
            some = positions[: positions.searchsorted(span)]
            self._retime(some, known[some])
            if span >= len(known):
                return
            span *= 4

    def symbols(self, known: Symbols, *, equalise: bool = True) -> tuple[Symbols, float]:
        """An unbiased estimate of each symbol, and the variance of its error."""
        (positions,) = (known != 0).nonzero()
        sent = known[positions]
        if equalise:
            estimates = self._equalised(positions, sent)
        else:
            estimates = self._outputs(np.arange(len(known), dtype=np.float64))
        phasors = carrier(positions, estimates[positions], sent)
        estimates *= phasors.conj()
        turn = cmath.phase(np.vdot(phasors[:-1], phasors[1:]))
        self.frequency = self._frequency + turn / (2 * np.pi)

        gain = _inner(sent, estimates[positions]) / _inner(sent, sent)
        estimates *= np.float32(1 / max(gain, 1e-18))
        errors = estimates[positions] - sent
        return estimates, max(_inner(errors, errors) / len(errors), 1e-6)

    def _outputs(self, places: NDArray[np.float64]) -> Symbols:
        """The matched filter's, at places counted in symbols."""
        return self._pulse.matched(self._samples, self.instant + self.period * places)

    def _equalised(self, positions: NDArray[np.intp], sent: Symbols) -> Symbols:
        """The terms are the taps, the receiver's own DC, and its mirror image of the signal."""
        places = np.arange(-PAST, positions[-1] + 1 + FUTURE, dtype=np.float64)
        pool = np.ones((4, len(places)), np.complex64)
        pool[0], pool[1] = self._outputs(places), self._outputs(np.add(places, 0.5))
        # Derotation has set DC turning, and the image twice as fast.
        spin(pool[2], -self._frequency * self.period / self._pulse.sps)
        pool[3] = pool[0].conj() * pool[2] * pool[2]
        phasors = carrier(positions, pool[0, PAST:][positions], sent)
        starts = _TERMS[0] * len(places) + _TERMS[1]
        return equalised(pool.ravel(), starts, positions, sent * phasors[positions])

    def _retime(self, positions: NDArray[np.intp], sent: Symbols) -> None:
        early, late = self._outputs(positions + _EITHER_SIDE)
        phasors, drift = carrier(positions, early + late, sent), self.period / self._pulse.sps - 1
        shift, stretch = _clock_step(positions, sent, early, late, phasors, drift)
        self.instant, self.period = self.instant + self.period * shift, self.period * (1 + stretch)


@kernel
def _clock_step(
    positions: NDArray[np.intp],
    sent: Symbols,
    early: Symbols,
    late: Symbols,
    phasors: Symbols,
    drift: float,
) -> tuple[float, float]:
    """A Gauss-Newton step to the least squared error, which unknown neighbours do not bias.

    It gives the timing error at the first symbol, and how that grows from one to the next.
    """
    agreement, energy = 0.0, 1e-60
    for i in range(len(sent)):
        centre = np.complex128(early[i] + late[i])
        agreement += (centre * (sent[i] * phasors[positions[i]]).conjugate()).real
        energy += (centre * centre.conjugate()).real
    # The normal equations are [[a, b], [b, c]] x = [p, q].
    gain, a, b, c, p, q, noise = agreement / energy, 1e-6, 0.0, 1.0, 0.0, 0.0, 0.0
    for i in range(len(sent)):
        at = positions[i]
        error = sent[i] * phasors[at] - gain * (early[i] + late[i])
        slope = gain / _SLOPE_STEP * (late[i] - early[i])
        pull, stiffness = (slope.conjugate() * error).real, (slope.conjugate() * slope).real
        a, b, c = a + stiffness, b + stiffness * at, c + stiffness * at * at
        p, q, noise = p + pull, q + pull * at, noise + (error * error.conjugate()).real
    prior = noise / len(sent) / 2 / _RATE_DEVIATION**2
    c, q = c + prior, q - prior * drift
    return (c * p - b * q) / (a * c - b * b), (a * q - b * p) / (a * c - b * b)


def _inner(a: Symbols, b: Symbols) -> float:
    return float(np.vdot(a, b).real)
