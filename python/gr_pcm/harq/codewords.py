"""A frame as codewords and symbols, and the relief that lowers their rate after they are sent."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.hashed import hashed_bits, shuffle
from ..codec.code import Code
from ..packet.freezing import Depths, deeper_of, freezing_order
from ..packet.interleaving import Symbols, interleave, symbols_per_codeword
from .frames import MAX_FRAME_BYTES
from .messages import Request

Bits = NDArray[np.uint8]


class Coding(NamedTuple):
    """How one frame is coded.

    Attributes:
        code: The *mother code*.
        depths: How deep it is frozen from the start, which sets the rate.
        codewords: How many codewords there are.
    """

    code: Code
    depths: Depths
    codewords: int

    @property
    def free_bits(self) -> int:
        """The bits of each codeword that are not frozen from the start."""
        return freezing_order(self.code).free_bits(self.depths)

    @property
    def frame_bytes(self) -> int:
        """The length of the frame, with its tag."""
        return min(self.codewords * self.free_bits // 8, MAX_FRAME_BYTES)

    @property
    def rate(self) -> float:
        """The bits a complex symbol."""
        return self.free_bits / symbols_per_codeword(self.code)

    @property
    def symbol_count(self) -> int:
        """The complex symbols of all codewords."""
        return self.codewords * symbols_per_codeword(self.code)

    def on_air(self, codewords: NDArray[Any]) -> Symbols:
        """Turn the code's symbols of shape (codewords, n) into complex ones, as they are sent."""
        return interleave(self.code, codewords).take(self.order_on_air())

    def order_on_air(self) -> NDArray[np.intp]:
        """For each symbol that is sent, its index among those that `interleave` gives.

        Each codeword's symbols are shuffled, since a polar code takes a run of faded ones badly.
        """
        rows = _shuffle(symbols_per_codeword(self.code))
        return (rows[:, None] * self.codewords + np.arange(self.codewords)).ravel()


class Codewords:
    """The payload bits of a frame's codewords, and how deep each codeword is frozen by now.

    The sender has all of the bits, and the receiver those that it knows or has decoded. At first
    they are those of a frame of zeros, which is a fixed pseudo-random pattern.

    Attributes:
        coding: The frame's coding.
        bits: Shape (codewords, k).
        depths: For each codeword, the depths down to which the receiver has been given its bits.
    """

    def __init__(self, coding: Coding) -> None:
        self.coding = coding
        self.bits = self._whitening()
        self.depths = [coding.depths] * coding.codewords
        self._order = freezing_order(coding.code)
        self._free_positions = np.flatnonzero(~self._order.mask(coding.depths))

    def write_frame(self, frame: bytes) -> None:
        """Put a frame into the bits that are not frozen from the start."""
        shape = (self.coding.codewords, len(self._free_positions))
        bits = np.unpackbits(np.frombuffer(frame, np.uint8), count=shape[0] * shape[1])
        self.bits[:, self._free_positions] ^= bits.reshape(shape)

    def read_frame(self) -> bytes:
        """The frame that the bits hold."""
        bits = (self.bits ^ self._whitening()).take(self._free_positions, axis=1)
        return np.packbits(bits)[: self.coding.frame_bytes].tobytes()

    def symbols(self) -> Symbols:
        """The complex symbols, in the order of sending."""
        return self.coding.on_air(self.coding.code.modulate(self.bits))

    def give_relief(self, request: Request) -> bytes:
        """At the sender, the bits that a request asks for."""
        return np.packbits(self.bits[self._deepen(request)]).tobytes()

    def take_relief(self, request: Request, relief: bytes) -> None:
        """At the receiver, store the bits that have come for a request."""
        is_new = self._deepen(request)
        padded = np.frombuffer(relief + b"\0", np.uint8)  # NumPy pads only what is not empty.
        self.bits[is_new] = np.unpackbits(padded, count=np.count_nonzero(is_new))

    def _deepen(self, request: Request) -> NDArray[np.bool_]:
        """Raise `depths` as requested, and mark in the shape of `bits` those that this freezes."""
        mask = functools.cache(self._order.mask)
        is_new = np.zeros(self.bits.shape, bool)
        for codeword, before in enumerate(self.depths):
            if not request.decoded >> codeword & 1:
                self.depths[codeword] = deeper_of(before, request.depths)
                is_new[codeword] = mask(self.depths[codeword]) & ~mask(before)
        return is_new

    def _whitening(self) -> Bits:
        return hashed_bits("link whitening", (self.coding.codewords, self.coding.code.k))


_shuffle = functools.lru_cache(8)(shuffle)
