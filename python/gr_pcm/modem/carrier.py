"""The carrier's frequency and phase, fed forward from known symbols."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined, kernel
from .layout import PILOT_SPACING, Symbols

Phasors = NDArray[np.complex128]

# Known symbols are summed in blocks of this many, so that each block has a pilot.
_BLOCK = PILOT_SPACING + 1
# The preamble gives the frequency to well within this many cycles a symbol.
_RESIDUAL = 0.002
_RUN = 128
# How much of its weight a block keeps for each block of distance, from fast phase noise to none.
_MEMORIES = np.exp(-_BLOCK / np.array([20.0, 60, 200, 600, 4000]))


def strongest_tone(values: Phasors, limit: float) -> tuple[float, float]:
    """The periodogram's peak within `limit` cycles a value: its frequency and its power."""
    size = 1 << (2 * len(values)).bit_length()
    return _peak(np.fft.fft(values, size), int(limit * size))


def carrier(positions: NDArray[np.intp], received: Symbols, sent: Symbols) -> Symbols:
    """A unit phasor for each symbol up to the last of `positions`, where the others are known."""
    length = int(positions[-1]) + 1
    blocks = np.zeros((4, -(-length // _BLOCK)), complex)
    _sum_blocks(positions, received, sent, blocks[0])
    frequency = strongest_tone(blocks[0], _RESIDUAL * _BLOCK)[0] / _BLOCK
    phasors = np.empty(blocks.shape[1] * _BLOCK, np.complex64)
    _track(positions, received, sent, frequency, _MEMORIES, blocks, phasors)
    return phasors[:length]


def spin(values: Symbols, cycles: float) -> None:
    """Multiply by a tone of this many cycles a value, in place."""
    _spin(values, 2 * np.pi * cycles, np.empty(_RUN, np.complex64))


@kernel
def _spin(values: Symbols, step: float, ramp: Symbols) -> None:
    """A short ramp times one phasor for each run of it needs few sines."""
    for i in range(_RUN):
        ramp[i] = cmath.exp(1j * step * i)
    for first in range(0, len(values), _RUN):
        phasor, run = np.complex64(cmath.exp(1j * step * first)), values[first : first + _RUN]
        for i in range(len(run)):
            run[i] *= phasor * ramp[i]


@kernel
def _peak(spectrum: Phasors, reach: int) -> tuple[float, float]:
    best, power = 0, -1.0
    for at in range(-reach, reach + 1):
        own = spectrum[at].real ** 2 + spectrum[at].imag ** 2
        if own > power:
            best, power = at, own
    below, above = abs(spectrum[best - 1]), abs(spectrum[best + 1])
    bend = 2 * math.sqrt(power) - below - above
    shift = min(max((above - below) / (2 * bend), -0.5), 0.5) if bend > 0 else 0.0
    return (best + shift) / len(spectrum), power


@kernel
def _sum_blocks(
    positions: NDArray[np.intp], received: Symbols, sent: Symbols, sums: Phasors
) -> None:
    for i in range(len(positions)):
        sums[positions[i] // _BLOCK] += received[i] * sent[i].conjugate()


@inlined
def _unit(value: complex) -> complex:
    size = math.sqrt(value.real * value.real + value.imag * value.imag)
    return value * (1 / size) if size > 0 else 1 + 0j


@inlined
def _neighbours(sums: Phasors, memory: float, others: Phasors) -> float:
    """For each block, all others' weighted sum. Returns how well those predict the blocks."""
    running, agreement = 0j, 0.0
    for block in range(len(sums)):
        others[block] = running
        running = (running + sums[block]) * memory
    running = 0j
    for block in range(len(sums) - 1, -1, -1):
        others[block] += running
        running = (running + sums[block]) * memory
        agreement += (sums[block] * _unit(others[block]).conjugate()).real
    return agreement


@kernel
def _track(
    positions: NDArray[np.intp],
    received: Symbols,
    sent: Symbols,
    frequency: float,
    memories: NDArray[np.float64],
    blocks: Phasors,
    phasors: Symbols,
) -> None:
    """Smooth the phase with the memory that best predicts each block from the others."""
    sums, others, starts = blocks[1], blocks[2], blocks[3]
    step, ramp = cmath.exp(2j * math.pi * frequency), 1 + 0j
    for i in range(_BLOCK):  # Until they are overwritten, the first phasors hold one block's ramp.
        phasors[i], ramp = ramp, ramp * step
    for block in range(len(starts)):
        starts[block] = starts[block - 1] * ramp if block else 1 + 0j
    for i in range(len(positions)):
        block, within = divmod(positions[i], _BLOCK)
        sums[block] += received[i] * (sent[i] * phasors[within] * starts[block]).conjugate()

    chosen, best = 0.0, -math.inf
    for memory in memories:
        agreement = _neighbours(sums, memory, others)
        if agreement > best:
            chosen, best = memory, agreement
    _neighbours(sums, chosen, others)
    for block in range(len(sums) - 1, -1, -1):
        phase = np.complex64(_unit(sums[block] + others[block]) * starts[block])
        for i in range(_BLOCK):
            phasors[block * _BLOCK + i] = phase * phasors[i]
