"""Counting errors."""

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..codec.code import Code, checked_code
from .block import Streams
from .frame_block import FrameBlock

MAX_WINDOW = 1_000_000


class error_rate(FrameBlock):
    """Sent bits and decoded bits -> BER and BLER, one float of each for every frame.

    The rates cover the last `window` frames, or with 0 all frames so far. `frames`,
    `frame_errors` and `bit_errors` always count from the start.
    """

    def __init__(self, code: Code, *, window: int = 0) -> None:
        k = checked_code(code).k
        self._window = arguments.integer("window", window, 0, MAX_WINDOW)
        # Its buffers hold several frames, so one source can feed both it and the encoder.
        super().__init__([np.uint8] * 2, k, [np.float32] * 2, 1)
        self.frames = self.frame_errors = self.bit_errors = 0
        # The bit and frame error counts as they stood after each of the last `window` frames.
        self._past = np.zeros((2, self._window), np.int64)

    def _process(self, *frames: NDArray[np.uint8]) -> Streams:
        sent, decoded = arguments.bits("sent bits", frames[0]), arguments.bits("bits", frames[1])
        wrong = np.count_nonzero(sent != decoded, axis=1)
        counts = np.cumsum([wrong, wrong > 0], axis=1)
        counts += np.array([[self.bit_errors], [self.frame_errors]])
        covered = self.frames + np.arange(1, len(wrong) + 1)
        self.bit_errors, self.frame_errors = counts[:, -1].tolist()
        self.frames += len(wrong)
        if self._window:
            past = np.concatenate([self._past, counts], axis=1)
            counts, self._past = counts - past[:, : len(wrong)], past[:, len(wrong) :]
            covered = np.minimum(covered, self._window)
        return [counts[0] / (covered * self._frame_in), counts[1] / covered]
