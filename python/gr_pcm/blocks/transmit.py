"""The transmitter's blocks."""

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..codec.code import Code, checked_code
from ..modulation.iq import pack_iq
from .block import Streams
from .frame_block import FrameBlock
from .samples import Samples


class encoder(FrameBlock):
    """k bits, one to a byte -> n labels, one to a byte."""

    def __init__(self, code: Code) -> None:
        self._code = checked_code(code)
        super().__init__([np.uint8], code.k, [np.uint8], code.n)

    def _warm_up(self) -> None:
        self._code.encode(np.zeros(self._code.k, np.uint8))

    def _process(self, *frames: NDArray[np.uint8]) -> Streams:
        try:
            return [self._code.encode(frames[0])]
        except ValueError as error:
            raise ValueError(f"{error}; packed bytes need Unpack K Bits, with K = 8") from None


class mapper(FrameBlock):
    """Labels -> symbols, which are complex if the points are.

    With `iq`, real symbols ride two to a complex sample, and an odd frame is padded with a zero.
    """

    def __init__(self, code: Code, iq: bool = False) -> None:
        self._samples = Samples(code, iq)
        labels = 1 if not self._samples.are_packed else code.n if code.n % 2 else 2
        self._points = code.labelled_points.astype(np.complex64 if code.is_complex else np.float32)
        super().__init__([np.uint8], labels, [self._samples.dtype], -(-labels // 2))

    def _process(self, *frames: NDArray[np.uint8]) -> Streams:
        arguments.integer("a label", frames[0].max(), 0, len(self._points) - 1)
        symbols = self._points.take(frames[0])
        return [pack_iq(symbols.real) if self._samples.are_packed else symbols]
