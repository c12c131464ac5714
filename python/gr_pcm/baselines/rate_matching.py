"""Rate matching of a turbo codeword: 3GPP TS 25.212, section 4.2.7, as for the downlink."""

import numpy as np
from numpy.typing import NDArray


def rate_matched(length: int, sent: int) -> NDArray[np.intp]:
    """The positions that are sent, in order. At least a third of `length` must be.

    Too few bits are repeated evenly. Of too many, the two parity streams each lose half.

    >>> rate_matched(12, 10).tolist(), rate_matched(3, 4).tolist()
    ([0, 1, 2, 3, 5, 6, 7, 8, 9, 10], [0, 0, 1, 2])
    """
    if sent >= length:
        copies = 1 + _events(length, 1, 2 * length, 2 * (sent - length))
    else:
        stream, excess = length // 3, length - sent
        copies = np.ones(length, np.intp)
        copies[1::3] -= _events(stream, stream, 2 * stream, 2 * (excess - excess // 2))
        copies[2::3] -= _events(stream, stream, stream, excess // 2)
    return np.repeat(np.arange(length), copies)


def _events(count: int, initial: int, plus: int, minus: int) -> NDArray[np.intp]:
    """For each bit, how often the standard's error term falls to zero and is topped up."""
    return np.diff((np.arange(count + 1) * minus - initial) // plus)
