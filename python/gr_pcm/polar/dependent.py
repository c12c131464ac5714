"""Frozen bits that depend on earlier data, as in polar subcodes and PAC codes.

Such a bit is its frozen value plus the XOR of some earlier data bits. A path that has gone wrong
then pays at later frozen bits too, which removes most of a polar code's light codewords.
"""

from functools import reduce
from operator import xor

import numpy as np
from numpy.typing import NDArray

from .._support.hashed import hashed_bits

MAX_DEPENDENT = 256

Mask = NDArray[np.bool_]
# Shape (dependent bits, data bits): which of the payload and CRC bits each one adds up.
Parities = NDArray[np.uint8]


def earlier_data(data: Mask, dependent: Mask) -> Mask:
    """In the shape of the parities, the data bits that are decoded before each dependent one."""
    return np.flatnonzero(data) < np.flatnonzero(dependent)[:, None]


def random_parities(data: Mask, dependent: Mask) -> Parities:
    """A fixed pseudo-random half of the earlier data bits."""
    earlier = earlier_data(data, dependent)
    return hashed_bits("parities", earlier.shape) & earlier


def convolution_parities(data: Mask, dependent: Mask, polynomial: int) -> Parities:
    """Those of a PAC code: u is the convolution of a word v, which is 0 at the dependent bits.

    The polynomial's top bit is the current tap. Going backwards, each position is given an integer
    that marks the dependent bits on which a 1 in its echo of the earlier v has an effect.
    """
    delays = [delay for delay, tap in enumerate(f"{polynomial:b}") if delay and tap == "1"]
    count = int(dependent.sum())
    effects, bit = [0] * (data.size + polynomial.bit_length()), 1 << count
    for at, is_dependent in reversed(list(enumerate(dependent.ravel().tolist()))):
        if is_dependent:
            effects[at] = bit = bit >> 1
        else:
            effects[at] = reduce(xor, (effects[at + delay] for delay in delays), 0)
    columns = b"".join(
        effects[at].to_bytes(count // 8 + 1, "little") for at in np.flatnonzero(data)
    )
    table = np.frombuffer(columns, np.uint8).reshape(-1, count // 8 + 1)
    return np.unpackbits(table, axis=1, bitorder="little")[:, :count].T


def packed_terms(parities: Parities, dtype: str) -> NDArray[np.integer]:
    """For each data bit, the dependent bits that it flips, packed into words, lowest first."""
    bits = 8 * np.dtype(dtype).itemsize
    padded = np.pad(parities.T, ((0, 0), (0, -len(parities) % bits)))
    words = np.packbits(padded, axis=1, bitorder="little").tobytes()
    return np.frombuffer(words, dtype).reshape(len(padded), padded.shape[1] // bits).copy()
