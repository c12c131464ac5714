"""Where a burst has its preamble, pilots, header and payload."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.hashed import hashed_bytes
from ..._support.integers import ceil_div
from ...dsp.arrays import Positions, Symbols

PREAMBLE_SYMBOLS = 128
HEADER_SYMBOLS = 192
# After the preamble, a pilot follows each run of this many data symbols, and the last run.
PILOT_SPACING = 16
PILOT = np.complex64((1 + 1j) / 2**0.5)
_POWERS_OF_J = np.array([1, 1j, -1, -1j], np.complex64)


def _m_sequence() -> NDArray[np.int64]:
    """The 127 bits of the maximum-length sequence of x^7 + x^6 + 1."""
    bits = [1] * 7
    while len(bits) < PREAMBLE_SYMBOLS - 1:
        bits.append(bits[-7] ^ bits[-6])
    return np.array(bits)


# From each symbol of the preamble to the next, the phase moves by +1 or -1 quarter turn.
PREAMBLE_PHASE_STEPS = 1 - 2 * _m_sequence()
PREAMBLE = PILOT * _POWERS_OF_J[np.cumsum([0, *PREAMBLE_PHASE_STEPS]) % 4]


class Layout(NamedTuple):
    """The plan of a burst of one length. Its data symbols are the header's and then the payload's.

    Attributes:
        training: The whole burst with only its preamble and pilots, and 0 for each data symbol.
        data_positions: Where in the burst each data symbol goes.
        scrambling: The power of j that multiplies each data symbol. Scrambling gives any
            constellation a mean of zero, and the same power on I and Q.
    """

    training: Symbols
    data_positions: Positions
    scrambling: Symbols

    def insert_data(self, data: Symbols) -> Symbols:
        """The whole burst, with these first data symbols scrambled in place, and 0 for the rest."""
        burst = self.training.copy()
        burst[self.data_positions[: len(data)]] = data * self.scrambling[: len(data)]
        return burst

    def extract_data(self, burst: Symbols) -> Symbols:
        """Take the data symbols out of a whole burst, and descramble them."""
        return burst.take(self.data_positions) * self.scrambling.conj()


def burst_symbols(payload_symbols: int) -> int:
    """The length of a burst in symbols, with its preamble, header and pilots."""
    data_symbols = HEADER_SYMBOLS + payload_symbols
    return PREAMBLE_SYMBOLS + data_symbols + ceil_div(data_symbols, PILOT_SPACING)


@functools.lru_cache(4)
def layout_for(payload_symbols: int) -> Layout:
    """The layout of a burst with this long a payload. With none, it is how every burst begins."""
    data_indices = np.arange(HEADER_SYMBOLS + payload_symbols)
    pilots_before = data_indices // PILOT_SPACING
    data_positions = PREAMBLE_SYMBOLS + data_indices + pilots_before
    scrambling = _POWERS_OF_J[hashed_bytes("burst turns", burst_symbols(payload_symbols)) % 4]

    training = PILOT * scrambling
    training[:PREAMBLE_SYMBOLS] = PREAMBLE
    training[data_positions] = 0
    return Layout(training, data_positions, scrambling[data_positions])
