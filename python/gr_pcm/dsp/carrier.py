"""The carrier's frequency offset (CFO) and phase, fed forward from known symbols.

The known symbols are correlated with what was received, block by block. A periodogram of the
blocks gives the frequency. With that taken out, a two-sided exponential average of the blocks
gives the phase. Its time constant is chosen by cross-validation, so it follows phase noise where
there is some, and loses nothing where there is none.
"""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from .._support.integers import ceil_div
from .._support.jit import inlined, kernel
from .arrays import Positions, Symbols
from .frequency import strongest_tone

# One complex number for each block of symbols.
Blocks = NDArray[np.complex128]

# The smoother's candidates, in symbols, from fast phase noise to none.
_TIME_CONSTANTS = np.array([20.0, 60, 200, 600, 4000])


class CarrierEstimator:
    """Estimates the carrier's phase at every symbol from those symbols that are known.

    Args:
        block_length: How many symbols share one estimate of the phase. Every block should hold
            a known symbol.
        max_frequency: The largest frequency offset to look for, in cycles a symbol.
    """

    def __init__(self, block_length: int, max_frequency: float) -> None:
        self._block_length = block_length
        self._max_frequency = max_frequency
        # How much of its weight a block keeps for each block of distance.
        self._decays = np.exp(-block_length / _TIME_CONSTANTS)

    def phasors(self, positions: Positions, received: Symbols, sent: Symbols) -> Symbols:
        """The carrier as a unit phasor for each symbol, from 0 to the last of `positions`.

        `received` and `sent` hold the known symbols only: one for each of `positions`.
        """
        symbol_count = int(positions[-1]) + 1
        block_count = ceil_div(symbol_count, self._block_length)

        sums = np.zeros(block_count, complex)
        _correlate(positions, received, sent, self._block_length, sums)
        tone = strongest_tone(sums, self._max_frequency * self._block_length)
        frequency = tone.frequency / self._block_length

        scratch = np.zeros((3, block_count), complex)
        ramp = np.empty(self._block_length, np.complex64)
        phasors = np.empty(block_count * self._block_length, np.complex64)
        _track(positions, received, sent, frequency, self._decays, scratch, ramp, phasors)
        return phasors[:symbol_count]


@inlined
def _block_of(position: int, block_length: int, earlier_block: int) -> int:
    """The block that holds a position. Counting on from an earlier one is quicker than dividing."""
    block = earlier_block
    while position >= (block + 1) * block_length:
        block += 1
    return block


@kernel
def _correlate(
    positions: Positions, received: Symbols, sent: Symbols, block_length: int, sums: Blocks
) -> None:
    """Add each known symbol's correlation with what was sent to the sum of its block."""
    block = 0
    for i in range(len(positions)):
        block = _block_of(positions[i], block_length, block)
        sums[block] += received[i] * sent[i].conjugate()


@kernel
def _track(
    positions: Positions,
    received: Symbols,
    sent: Symbols,
    frequency: float,
    decays: NDArray[np.float64],
    scratch: Blocks,
    ramp: Symbols,
    phasors: Symbols,
) -> None:
    """Write the carrier, given its frequency in cycles a symbol. `scratch` must be zeros."""
    block_starts, sums, phases = scratch[0], scratch[1], scratch[2]
    # At symbol i of block b, a tone of that frequency is block_starts[b] * ramp[i].
    _make_tone(frequency, block_starts, ramp)
    _correlate_with_tone(positions, received, sent, block_starts, ramp, sums)
    _smooth(sums, decays, phases)
    _apply_phases(phases, block_starts, ramp, phasors)


@inlined
def _make_tone(frequency: float, block_starts: Blocks, ramp: Symbols) -> None:
    """Write a unit tone's value at the start of each block, and all through the first block."""
    symbol_step = cmath.exp(2j * math.pi * frequency)
    phasor = 1 + 0j
    for i in range(len(ramp)):
        ramp[i] = phasor
        phasor = phasor * symbol_step
    block_step = phasor
    block_starts[0] = 1
    for block in range(1, len(block_starts)):
        block_starts[block] = block_starts[block - 1] * block_step


@inlined
def _correlate_with_tone(
    positions: Positions,
    received: Symbols,
    sent: Symbols,
    block_starts: Blocks,
    ramp: Symbols,
    sums: Blocks,
) -> None:
    """Add each known symbol's correlation with what was sent, times the tone, to its block."""
    block = 0
    for i in range(len(positions)):
        block = _block_of(positions[i], len(ramp), block)
        within = positions[i] - block * len(ramp)
        expected = sent[i] * ramp[within] * block_starts[block]
        sums[block] += received[i] * expected.conjugate()


@inlined
def _smooth(sums: Blocks, decays: NDArray[np.float64], phases: Blocks) -> None:
    """Write each block's phase as a unit phasor, smoothed with the decay that predicts best."""
    predictions = phases  # The output serves as scratch memory until the end.
    best_decay = 0.0
    best_agreement = -math.inf
    for decay in decays:
        agreement = _predict_from_other_blocks(sums, decay, predictions)
        if agreement > best_agreement:
            best_decay = decay
            best_agreement = agreement
    _predict_from_other_blocks(sums, best_decay, predictions)
    for block in range(len(sums)):
        phases[block] = _unit_phasor(sums[block] + predictions[block])


@inlined
def _predict_from_other_blocks(sums: Blocks, decay: float, predictions: Blocks) -> float:
    """Write for each block the weighted sum of all the others: a leave-one-out prediction.

    Returns how well the predictions' phases agree with the blocks, where more is better.
    """
    earlier = 0j
    for block in range(len(sums)):
        predictions[block] = earlier
        earlier = (earlier + sums[block]) * decay
    later = 0j
    agreement = 0.0
    for block in range(len(sums) - 1, -1, -1):
        predictions[block] += later
        later = (later + sums[block]) * decay
        agreement += (sums[block] * _unit_phasor(predictions[block]).conjugate()).real
    return agreement


@inlined
def _unit_phasor(value: complex) -> complex:
    magnitude = math.sqrt(value.real * value.real + value.imag * value.imag)
    return value * (1 / magnitude) if magnitude > 0 else 1 + 0j


@inlined
def _apply_phases(phases: Blocks, block_starts: Blocks, ramp: Symbols, phasors: Symbols) -> None:
    """Write the tone, turned by its block's phase, for every symbol."""
    block_length = len(ramp)
    for block in range(len(phases)):
        start_phasor = np.complex64(phases[block] * block_starts[block])
        output = phasors[block * block_length : (block + 1) * block_length]
        for i in range(block_length):
            output[i] = start_phasor * ramp[i]
