"""A flat channel's complex gain at every symbol, fed forward from the symbols that are known.

The known symbols measure the gain, block by block. A periodogram of the blocks gives the carrier
frequency offset (CFO). With that taken out, a Kalman smoother follows what is left: fading, phase
noise, or nothing. The magnitude is held constant unless it has clearly moved.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.integers import ceil_div
from .._support.jit import inlined, kernel
from .arrays import Positions, Symbols
from .frequency import strongest_tone
from .kalman import Reals, Values, likeliest_model, scratch_for, smooth
from .moments import mean_and_power

# A fade is taken to be no deeper than this share of the mean power, and silence to have this power.
_DEEPEST_FADE = 1e-6
_MIN_POWER = 1e-30
# Fewer blocks than this tell the noise only roughly, so a magnitude must move further to count.
_FEW_BLOCKS = 16


class BlockGains(NamedTuple):
    """What each block's known symbols say of the gain.

    Attributes:
        times: Their mean position, in symbols.
        weights: Their energy.
        values: The gain that fits them best.
    """

    times: Reals
    weights: Reals
    values: Values


class Gains(NamedTuple):
    """A channel's gain along a burst.

    Attributes:
        values: The complex gain at each symbol.
        frequency: The mean CFO, in cycles a symbol.
        is_steady: Whether the magnitude is constant.
        degrees_of_freedom: About how many complex numbers were fitted.
        log_likelihood: Of two corrections of the same symbols, the better has the greater.
    """

    values: Symbols
    frequency: float
    is_steady: bool
    degrees_of_freedom: float
    log_likelihood: float


class GainTracker:
    """Estimates the gain at every symbol from those symbols that are known.

    Args:
        block_length: How many symbols share one measurement. Every block must hold a known symbol.
        max_frequency: The largest CFO to look for, in cycles a symbol.
    """

    def __init__(self, block_length: int, max_frequency: float) -> None:
        self.block_length = block_length
        self.max_frequency = max_frequency

    def measure(self, positions: Positions, received: Symbols, sent: Symbols) -> BlockGains:
        """Measure each block. `received` and `sent` have one symbol for each of `positions`."""
        count = ceil_div(int(positions[-1]) + 1, self.block_length)
        blocks = BlockGains(np.zeros(count), np.zeros(count), np.zeros(count, complex))
        _measure(positions, received, sent, self.block_length, *blocks)
        return blocks

    def track(self, positions: Positions, received: Symbols, sent: Symbols) -> Gains:
        """The gain from symbol 0 to the last of `positions`. The arguments are as for `measure`."""
        return self.follow(self.measure(positions, received, sent), int(positions[-1]) + 1)

    def follow(self, blocks: BlockGains, symbol_count: int) -> Gains:
        """The gain at each of a burst's symbols, from its measurements."""
        max_cycles = self.max_frequency * self.block_length
        tone = strongest_tone(blocks.weights * blocks.values, max_cycles)
        count = len(blocks.values)
        gains = np.empty(symbol_count, np.complex64)
        frequency = tone.frequency / self.block_length
        scratch = np.empty((3, count), complex)
        return Gains(gains, *_follow(*blocks, frequency, scratch_for(count), scratch, gains))


def mean_power(gains: Symbols) -> float:
    """The mean squared magnitude of some gains, which is never quite 0."""
    return max(mean_and_power(gains)[1], _MIN_POWER)


def divide_by_gains(symbols: Symbols, gains: Symbols) -> NDArray[np.float32]:
    """Divide in place, and return the factor by which that has raised each symbol's noise power."""
    factors = np.empty(len(symbols), np.float32)
    _divide(symbols, gains, np.float32(_DEEPEST_FADE * mean_power(gains)), factors)
    return factors


@kernel
def _measure(
    positions: Positions,
    received: Symbols,
    sent: Symbols,
    block_length: int,
    times: Reals,
    weights: Reals,
    values: Values,
) -> None:
    """Write the fields of `BlockGains`, which must start as zeros."""
    block = 0
    for i in range(len(positions)):
        while positions[i] >= (block + 1) * block_length:  # This is quicker than dividing.
            block += 1
        energy = sent[i].real * sent[i].real + sent[i].imag * sent[i].imag
        weights[block] += energy
        times[block] += energy * positions[i]
        values[block] += received[i] * sent[i].conjugate()
    for block in range(len(weights)):
        share = 1 / weights[block]
        times[block] *= share
        values[block] *= share


@kernel
def _follow(
    times: Reals,
    weights: Reals,
    measured: Values,
    frequency: float,
    kalman_scratch: Reals,
    scratch: Values,
    gains: Symbols,
) -> tuple[float, bool, float, float]:
    """Write each symbol's gain, given a first frequency, and return the rest of `Gains`."""
    carrier, derotated, smoothed = scratch[0], scratch[1], scratch[2]
    # A Doppler spectrum peaks at its edges, and is narrowest as seen from its middle. So a gain
    # that moves is smoothed a second time, about its mean frequency.
    for _ in range(2):
        for i in range(len(times)):
            angle = 2 * math.pi * frequency * times[i]
            carrier[i] = complex(math.cos(angle), math.sin(angle))
            derotated[i] = measured[i] * carrier[i].conjugate()
        model = likeliest_model(times, weights, derotated, kalman_scratch)
        degrees_of_freedom = smooth(times, weights, derotated, model, kalman_scratch, smoothed)
        frequency += _mean_frequency(times, smoothed)
        if model.process_noise == 0:
            break

    # By Mallows's Cp, a fitted magnitude must explain twice what fitting noise would.
    allowance = model.noise_var * (degrees_of_freedom + 1)
    allowance *= max(_FEW_BLOCKS / len(times), 1.0) ** 3
    is_steady = _steady_magnitude(weights, derotated, allowance, smoothed)
    for i in range(len(times)):
        smoothed[i] *= carrier[i]
    _interpolate(times, smoothed, gains)
    return frequency, is_steady, degrees_of_freedom, model.log_likelihood


@inlined
def _mean_frequency(times: Reals, gains: Values) -> float:
    """The centre of the gains' spectrum, in cycles a symbol."""
    steps = 0j
    duration = 1e-300
    power = 0.0
    for i in range(1, len(gains)):
        steps += gains[i] * gains[i - 1].conjugate()
        step_power = gains[i].real ** 2 + gains[i].imag ** 2
        duration += step_power * (times[i] - times[i - 1])
        power += step_power
    return cmath.phase(steps) * power / (2 * math.pi * duration)


@inlined
def _steady_magnitude(weights: Reals, measured: Values, allowance: float, gains: Values) -> bool:
    """Give the gains one magnitude, if that adds less than `allowance` to their squared error."""
    total_weight = 0.0
    weighted_sum = 0.0
    explained = 0.0
    for i in range(len(gains)):
        power = gains[i].real ** 2 + gains[i].imag ** 2 + 1e-300
        correlation = (measured[i] * gains[i].conjugate()).real
        total_weight += weights[i]
        weighted_sum += weights[i] * correlation / math.sqrt(power)
        explained += weights[i] * (2 * correlation - power)
    magnitude = weighted_sum / total_weight
    if explained - magnitude * weighted_sum > allowance:
        return False
    for i in range(len(gains)):
        gains[i] *= magnitude / math.sqrt(gains[i].real ** 2 + gains[i].imag ** 2 + 1e-300)
    return True


@inlined
def _interpolate(times: Reals, values: Values, gains: Symbols) -> None:
    """Join the values by straight lines, of which the first and the last go on to the ends."""
    if len(times) == 1:
        gains[:] = values[0]
    start = 0
    for i in range(1, len(times)):
        end = len(gains) if i == len(times) - 1 else int(times[i]) + 1
        slope = (values[i] - values[i - 1]) * (1 / (times[i] - times[i - 1]))
        gain = values[i] + slope * (start - times[i])
        run = gains[start:end]
        for j in range(len(run)):
            run[j] = gain
            gain += slope
        start = end


@kernel
def _divide(
    symbols: Symbols, gains: Symbols, min_power: np.float32, factors: NDArray[np.float32]
) -> None:
    for i in range(len(symbols)):
        gain = gains[i]
        factor = np.float32(1) / (gain.real * gain.real + gain.imag * gain.imag + min_power)
        symbols[i] *= np.complex64(complex(gain.real * factor, -gain.imag * factor))
        factors[i] = factor
