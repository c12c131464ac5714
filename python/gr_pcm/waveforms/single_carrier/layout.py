"""Where a burst has its preamble, pilots, header and payload."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.hashed import hashed_bytes
from ..._support.integers import ceil_div
from ...dsp.arrays import Positions, Symbols

PILOT = np.complex64((1 + 1j) / 2**0.5)
_POWERS_OF_J = np.array([1, 1j, -1, -1j], np.complex64)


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


class KnownSymbols(NamedTuple):
    """Where a burst's known symbols are, and what was sent there. A burst ends in a pilot."""

    positions: Positions
    sent: Symbols

    @classmethod
    def of_burst(cls, burst: Symbols) -> "KnownSymbols":
        """Take them from a burst that has 0 for each unknown symbol."""
        (positions,) = (burst != 0).nonzero()
        return cls(positions, burst[positions])

    @property
    def burst_length(self) -> int:
        """The number of symbols up to the last known one."""
        return int(self.positions[-1]) + 1

    def before(self, end: int) -> "KnownSymbols":
        """Those among the burst's first `end` symbols."""
        count = self.positions.searchsorted(end)
        return KnownSymbols(self.positions[:count], self.sent[:count])


@dataclass(frozen=True, eq=False)
class BurstFormat:
    """What all bursts of one kind share.

    Attributes:
        preamble: The known symbols that begin a burst, each of magnitude 1.
        header_symbols: The header's length.
        pilot_spacing: After the preamble, a pilot follows each run of this many data symbols, and
            the last run.
        tail_symbols: The silence after the last pulse of a short burst, in symbols.
    """

    preamble: Symbols
    header_symbols: int
    pilot_spacing: int
    tail_symbols: int

    def burst_symbols(self, payload_symbols: int) -> int:
        """The length of a burst in symbols, with its preamble, header and pilots."""
        data_symbols = self.header_symbols + payload_symbols
        return len(self.preamble) + data_symbols + ceil_div(data_symbols, self.pilot_spacing)

    def layout(self, payload_symbols: int) -> Layout:
        """The layout of a burst with this long a payload. With none, it ends after the header."""
        return _layout(self, payload_symbols)


@functools.lru_cache(4)
def _layout(burst_format: BurstFormat, payload_symbols: int) -> Layout:
    preamble = burst_format.preamble
    data_indices = np.arange(burst_format.header_symbols + payload_symbols)
    pilots_before = data_indices // burst_format.pilot_spacing
    data_positions = len(preamble) + data_indices + pilots_before
    turns = hashed_bytes("burst turns", burst_format.burst_symbols(payload_symbols))
    scrambling = _POWERS_OF_J[turns % 4]

    training = PILOT * scrambling
    training[: len(preamble)] = preamble
    training[data_positions] = 0
    return Layout(training, data_positions, scrambling[data_positions])


def _m_sequence() -> NDArray[np.int64]:
    """The 127 bits of the maximum-length sequence of x^7 + x^6 + 1."""
    bits = [1] * 7
    while len(bits) < 127:
        bits.append(bits[-7] ^ bits[-6])
    return np.array(bits)


def _stepped_preamble(phase_steps: NDArray[np.int64]) -> Symbols:
    """The symbols that start at the pilot, and move by these numbers of quarter turns."""
    return PILOT * _POWERS_OF_J[np.cumsum([0, *phase_steps]) % 4]


STANDARD = BurstFormat(
    preamble=_stepped_preamble(1 - 2 * _m_sequence()),
    header_symbols=192,
    pilot_spacing=16,
    tail_symbols=20,
)
