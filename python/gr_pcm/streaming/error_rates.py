"""Running bit and block error rates."""

import numpy as np
from numpy.typing import NDArray


class RunningErrorRates:
    """Follows the bit and block error rates (BER and BLER) of frames of k bits.

    Args:
        k: The bits in a frame.
        window: The rates cover this many of the latest frames, or all of them if it is 0.

    Attributes:
        frames: How many frames have been added, whatever the window.
        frame_errors: How many of those had a wrong bit.
    """

    def __init__(self, k: int, window: int) -> None:
        self._k = k
        self._window = window
        self.frames = 0
        self.frame_errors = 0
        self._bit_errors = 0
        # The totals of bit errors and of frame errors after each of the last `window` frames.
        self._past_totals: NDArray[np.int64] = np.zeros((2, window), np.int64)

    def add(self, wrong_bits: NDArray[np.int64]) -> list[NDArray[np.float64]]:
        """Take each next frame's count of wrong bits, and give the BER and BLER after each."""
        frame_count = len(wrong_bits)
        # Each of these has one value for every frame of the batch: the count up to that frame.
        bit_errors = self._bit_errors + np.cumsum(wrong_bits)
        frame_errors = self.frame_errors + np.cumsum(wrong_bits > 0)
        frames = self.frames + np.arange(1, frame_count + 1)
        self._bit_errors = int(bit_errors[-1])
        self.frame_errors = int(frame_errors[-1])
        self.frames += frame_count

        if self._window:
            # The errors in a window are the total at its end, less the total before its start.
            totals = np.concatenate([self._past_totals, [bit_errors, frame_errors]], axis=1)
            bit_errors, frame_errors = totals[:, self._window :] - totals[:, :frame_count]
            frames = np.minimum(frames, self._window)
            self._past_totals = totals[:, frame_count:]
        return [bit_errors / (frames * self._k), frame_errors / frames]
