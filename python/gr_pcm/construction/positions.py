"""Ranking bit channels by their error probabilities, in the same way on every machine."""

import numpy as np
from numpy.typing import NDArray

from .._support.integers import log2

# An error probability for each bit channel, with a row for each level. It is infinite for a
# position that cannot carry data.
Errors = NDArray[np.float64]


def best_positions(errors: Errors, count: int) -> NDArray[np.bool_]:
    """The mask of the `count` bit channels with the least error probabilities.

    A tie goes to the position whose row of the transform is heavier, and then to the later level
    and position.
    """
    positions = np.arange(errors.size)
    row_weights = log_row_weights(errors.shape).ravel()
    best_first = np.lexsort((-positions, -row_weights, rounded_log(errors).ravel()))
    mask = np.zeros(errors.size, bool)
    mask[best_first[:count]] = True
    return mask.reshape(errors.shape)


def log_row_weights(shape: tuple[int, ...]) -> NDArray[np.int64]:
    """For each position, log2 of the Hamming weight of its row of the polar transform.

    That is the number of ones in the position's index.

    >>> log_row_weights((8,)).tolist()
    [0, 1, 1, 2, 1, 2, 2, 3]
    """
    length = shape[-1]
    index_bits = (np.arange(length) >> np.arange(log2(length))[:, None]) & 1
    return np.broadcast_to(index_bits.sum(axis=0), shape)


def rounded_log(probability: float | Errors) -> Errors:
    """The logarithm of a probability, rounded so that no machine's last digits decide a ranking."""
    return np.round(np.log(np.maximum(probability, 1e-300)), 4)


def net_bits(errors: Errors, error_per_bit: float) -> Errors:
    """For each level, the data bits that it can carry, less one for each `error_per_bit` of error.

    Take the error probability of the worst data bit as `error_per_bit`. This is then the Lagrangian
    of choosing the best code: the levels with the most net bits together give the least BLER.
    """
    return np.maximum(1 - errors / error_per_bit, 0).sum(axis=-1)
