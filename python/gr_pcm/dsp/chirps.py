"""Finding a rising and a falling chirp, one after the other, whatever the carrier's offset.

To a chirp, a shift in frequency looks like a shift in time. So one correlator finds it at any
offset, and adds up all of its energy. The offset moves the rising chirp's peak one way and the
falling one's the other, so the true time lies halfway between them.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .arrays import Samples

Powers = NDArray[np.float32]

_SAMPLES_PER_SYMBOL = 2


class ChirpCorrelator:
    """Correlates a signal of two samples a symbol with chirps that sweep one symbol rate.

    Args:
        length: A chirp's length in samples, which is also that of a block.
    """

    def __init__(self, length: int) -> None:
        self._length = length
        times = (np.arange(length) - length / 2) / _SAMPLES_PER_SYMBOL
        rising = np.exp(1j * np.pi * times**2 * _SAMPLES_PER_SYMBOL / length)
        # Samples half a symbol apart share their noise, so it adds up as if they were fewer.
        scale = (length * _SAMPLES_PER_SYMBOL) ** -0.5
        self._filters = scale * np.fft.fft([rising, rising.conj()], 2 * length).conj()[:, None]

    def powers(self, blocks: Samples) -> tuple[Powers, Powers]:
        """The squared correlation with a rising and with a falling chirp that start at each sample.

        `blocks` is two or more whole blocks in a flat array, and the last only completes the
        others. Noise of power 1 gives about 1.
        """
        # This is overlap-save: each transform takes two blocks, and gives the first one's results.
        pairs = sliding_window_view(blocks, 2 * self._length)[:: self._length]
        correlations = np.fft.ifft(np.fft.fft(pairs) * self._filters)[..., : self._length]
        powers = (correlations.real**2 + correlations.imag**2).astype(np.float32)
        return powers[0].ravel(), powers[1].ravel()
