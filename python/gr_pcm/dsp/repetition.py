"""Schmidl and Cox's test for a signal that repeats itself, which no offset or echo disturbs."""

import math

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from .arrays import Samples

# The coefficient changes little from one sample to the next, so it is looked at only this often.
_STRIDE = 4


@kernel
def best_repetitions(samples: Samples, lag: int, hop: int, best: NDArray[np.complex128]) -> None:
    """For each block of `hop` starts, find where two runs of `lag` samples in a row are most alike.

    Args:
        samples: They must reach 2 `lag` beyond the last block.
        lag: The length of a run.
        hop: The length of a block.
        best: It gets each block's greatest correlation coefficient of the two runs. That ignores a
            radio's DC, and its phase is the carrier's turn in `lag` samples.
    """
    for block in range(len(best)):
        run = samples[block * hop :]
        product = first_sum = second_sum = 0j
        first_energy = second_energy = 0.0
        best_square = 0.0
        best[block] = 0
        for i in range(hop + lag):
            a = np.complex128(run[i])
            b = np.complex128(run[i + lag])
            product += b * a.conjugate()
            first_sum += a
            second_sum += b
            first_energy += a.real * a.real + a.imag * a.imag
            second_energy += b.real * b.real + b.imag * b.imag
            if i < lag:
                continue
            old = np.complex128(run[i - lag])
            product -= a * old.conjugate()
            first_sum -= old
            second_sum -= a
            first_energy -= old.real * old.real + old.imag * old.imag
            second_energy -= a.real * a.real + a.imag * a.imag
            if i % _STRIDE == 0:
                covariance = lag * product - second_sum * first_sum.conjugate()
                first = lag * first_energy - first_sum.real**2 - first_sum.imag**2
                second = lag * second_energy - second_sum.real**2 - second_sum.imag**2
                square = covariance.real**2 + covariance.imag**2
                if first > 0 and second > 0 and square > best_square * first * second:
                    best_square = square / (first * second)
                    best[block] = covariance * (1 / math.sqrt(first * second))
