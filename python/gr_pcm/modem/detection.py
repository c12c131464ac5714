"""Finding preambles, in two steps.

A cheap one looks at every half symbol. It correlates the turns from symbol to symbol, which no
carrier offset or gain disturbs. The few places that pass get a coherent test at every frequency.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from ..simd.lowering import LANES
from ..simd.primitives import splat, square_root
from ..simd.rows import peek, rows_of, window
from .carrier import strongest_tone
from .layout import PREAMBLE, PREAMBLE_STEPS, PREAMBLE_SYMBOLS
from .pulse import REACH, Pulse, Samples

Floats = NDArray[np.float32]

# The share of the power that the preamble must explain. Noise passes the first test at about one
# place in 50,000, and the second at one in 10^8 of those.
_DIFFERENTIAL, _COHERENT = 0.085, 0.18
# DC is taken as the mean over this many half symbols. A longer mean would let a strong burst
# drown the preamble of a weak one that follows.
_DC_SPAN = 32
# A place must beat its neighbours this many half symbols to either side.
_NEIGHBOURS = 2
# How many symbols the search needs before and after a place.
BEFORE, AFTER = _DC_SPAN // 4 + REACH + 4, PREAMBLE_SYMBOLS + _DC_SPAN // 4 + REACH + 8
_STEPS = PREAMBLE_STEPS.astype(np.float32) / len(PREAMBLE_STEPS)


class Sighting(NamedTuple):
    """The sample at which a preamble's first symbol peaks, and the carrier in cycles a symbol."""

    instant: float
    frequency: float


def sightings(pulse: Pulse, samples: Samples, first: float, count: int) -> list[Sighting]:
    """The preambles at `count` places, which are half a symbol apart from instant `first` on."""
    half, lead = pulse.sps / 2, _DC_SPAN // 2 + _NEIGHBOURS
    length = count + 2 * lead + 2 * PREAMBLE_SYMBOLS + 4 * LANES
    outputs = pulse.matched(samples, first + half * np.arange(-lead, length - lead, 1.0))
    planes = np.array([outputs.real, outputs.imag])
    scores = np.empty(count + 2 * _NEIGHBOURS + LANES, np.float32)
    _limit(planes)
    _correlate(planes, _STEPS, scores)

    found = []
    for place in np.flatnonzero(scores[_NEIGHBOURS : _NEIGHBOURS + count] > _DIFFERENTIAL).tolist():
        nearby = scores[place : place + 2 * _NEIGHBOURS + 1].tolist()
        if nearby.index(max(nearby)) == _NEIGHBOURS:
            symbols = outputs[lead + place :: 2][:PREAMBLE_SYMBOLS].astype(complex)
            symbols -= symbols.mean()
            frequency, power = strongest_tone(symbols * PREAMBLE.conj(), 0.5)
            if power > _COHERENT * PREAMBLE_SYMBOLS * np.vdot(symbols, symbols).real:
                early, peak, late = nearby[_NEIGHBOURS - 1 : _NEIGHBOURS + 2]
                shift = (late - early) / (2 * (2 * peak - early - late))
                found.append(Sighting(first + half * (place + shift), frequency))
    return found


@kernel
def _limit(planes: Floats) -> None:
    """Take away DC, and keep only the phase. In place, moving each output _DC_SPAN / 2 earlier."""
    i, q = rows_of(planes[0]), rows_of(planes[1])
    for v in range((planes.shape[1] - _DC_SPAN) // LANES):
        sum_i = sum_q = splat(0.0)
        for at in range(v * LANES, v * LANES + _DC_SPAN):
            sum_i, sum_q = sum_i + window(i, at), sum_q + window(q, at)
        own_i = window(i, v * LANES + _DC_SPAN // 2) - sum_i * (1 / _DC_SPAN)
        own_q = window(q, v * LANES + _DC_SPAN // 2) - sum_q * (1 / _DC_SPAN)
        size = square_root(own_i * own_i + own_q * own_q) + 1e-18
        i[v], q[v] = own_i / size, own_q / size


@kernel
def _correlate(planes: Floats, steps: Floats, scores: Floats) -> None:
    """Replace each phase by the turn to the next symbol's, and compare those with `steps`."""
    i, q = rows_of(planes[0]), rows_of(planes[1])
    for v in range((planes.shape[1] - 2) // LANES):
        next_i, next_q = window(i, v * LANES + 2), window(q, v * LANES + 2)
        i[v], q[v] = next_i * i[v] + next_q * q[v], next_q * i[v] - next_i * q[v]
    for v in range(len(scores) // LANES):
        sum_i = sum_q = splat(0.0)
        for step in range(len(steps)):
            at, sign = v * LANES + 2 * step, peek(rows_of(steps), step)
            sum_i, sum_q = sum_i + window(i, at) * sign, sum_q + window(q, at) * sign
        rows_of(scores)[v] = sum_i * sum_i + sum_q * sum_q
