"""Where a burst has its preamble, pilots, header and payload."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.hashed import hashed_bytes

Symbols = NDArray[np.complex64]

PREAMBLE_SYMBOLS = 128
HEADER_SYMBOLS = 192
# After the preamble, a pilot follows each run of this many symbols, and the last run.
PILOT_SPACING = 16
# This bounds what a receiver has to hold.
MAX_PAYLOAD_SYMBOLS = 1 << 22
_QUARTER_TURNS = np.array([1, 1j, -1, -1j], np.complex64)
_PILOT = np.complex64((1 + 1j) / 2**0.5)


def _steps() -> NDArray[np.int64]:
    """The m-sequence of x^7 + x^6 + 1, as +1 for a 0 and -1 for a 1."""
    bits = [1] * 7
    while len(bits) < PREAMBLE_SYMBOLS - 1:
        bits.append(bits[-7] ^ bits[-6])
    return 1 - 2 * np.array(bits)


# From each symbol of the preamble to the next, a quarter turn this way or that.
PREAMBLE_STEPS = _steps()
PREAMBLE = _PILOT * _QUARTER_TURNS[np.cumsum([0, *PREAMBLE_STEPS]) % 4]


class Layout(NamedTuple):
    """`known` is the burst's preamble and pilots, and 0 elsewhere.

    The header's symbols and then the payload's go to `places`, each multiplied by its `turns`.
    Those give any constellation a mean of zero and the same power on I and Q.
    """

    known: Symbols
    places: NDArray[np.intp]
    turns: Symbols

    def filled(self, symbols: Symbols) -> Symbols:
        """The burst with these first symbols in their places, and 0 for any that remain."""
        burst, count = self.known.copy(), len(symbols)
        burst[self.places[:count]] = symbols * self.turns[:count]
        return burst

    def taken(self, burst: Symbols) -> Symbols:
        """The reverse of `filled`."""
        return burst.take(self.places) * self.turns.conj()


def burst_symbols(payload_symbols: int) -> int:
    """With the preamble, the header and the pilots."""
    carried = HEADER_SYMBOLS + payload_symbols
    return PREAMBLE_SYMBOLS + carried + -(-carried // PILOT_SPACING)


@functools.lru_cache(4)
def layout_for(payload_symbols: int) -> Layout:
    """With no payload, it is the start that all bursts share."""
    carried, length = np.arange(HEADER_SYMBOLS + payload_symbols), burst_symbols(payload_symbols)
    places = PREAMBLE_SYMBOLS + carried + carried // PILOT_SPACING
    turns = _QUARTER_TURNS[hashed_bytes("burst turns", length) % 4]
    known = _PILOT * turns
    known[:PREAMBLE_SYMBOLS], known[places] = PREAMBLE, 0
    return Layout(known, places, turns[places])
