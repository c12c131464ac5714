"""Making one channel of several, without knowing how the cable was wired.

A signal may be on one channel, on all, or on two with opposite signs, which a mean would cancel.
The principal component of the channels serves in each case. It is found in the voice band alone,
so that hum or DC on an idle channel does not draw it away.
"""

import numpy as np
from numpy.typing import NDArray

_LOWEST_HZ = 300
_HIGHEST_HZ = 3000
# Floats beyond this are no sound, and their squares could overflow.
_MAX_MAGNITUDE = 1e10


class Downmix:
    """Mixes the channels of one recording, by all that has been heard of it so far.

    Args:
        channels: How many there are.
        rate: The frames a second.
    """

    def __init__(self, channels: int, rate: float) -> None:
        self._rate = rate
        self._covariance = np.zeros((channels, channels))
        self._weights = np.ones(channels)

    def mixed(self, frames: NDArray[np.float32]) -> NDArray[np.float32]:
        """Mix the next frames, of shape (frames, channels). Equal channels keep their level."""
        if len(frames) == 0:
            return frames[:, 0]
        frames = np.where(np.abs(frames) < _MAX_MAGNITUDE, frames, np.float32(0))
        hertz = np.fft.rfftfreq(len(frames), 1 / self._rate)
        in_band = np.fft.rfft(frames, axis=0)[(hertz >= _LOWEST_HZ) & (hertz <= _HIGHEST_HZ)]
        self._covariance += (in_band.conj().T @ in_band).real / len(frames)

        _, components = np.linalg.eigh(self._covariance)
        weights = components[:, -1] / np.abs(components[:, -1]).sum()
        # A change of sign would break the burst that it falls in.
        self._weights = -weights if weights @ self._weights < 0 else weights
        return np.asarray(frames @ self._weights, np.float32)
