"""The noise that one frame's symbols met, by its pilots and by what has been decoded of it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..packet.interleaving import NoiseVar
from ..packet.levels import LevelFit
from .calibration import Calibration
from .quality import SnrDistribution


class FrameNoise:
    """Estimates a frame's noise, and shares what it learns with the receiver's calibration.

    Each variance is one number, or an array of shape (codewords, n).
    """

    def __init__(self, calibration: Calibration) -> None:
        self._calibration = calibration
        self._by_pilots: NoiseVar = 1.0  # This misses any distortion that only the data suffers.
        self._best: NoiseVar = 1.0

    def hear_pilots(self, noise_var: NoiseVar) -> None:
        """Take the demodulator's estimate from the pilots alone."""
        self._by_pilots = noise_var
        self._best = noise_var + self._calibration.distortion

    def hear_data(self, noise_var: NoiseVar) -> None:
        """Take its estimate once decoded codewords, distorted as they are, serve as pilots too."""
        self._best = noise_var

    def variances(self, codewords: NDArray[np.intp]) -> NoiseVar:
        """The best estimate for the codewords with these numbers."""
        return _rows(self._best, codewords)

    def channel(self) -> SnrDistribution:
        """The channel by the best estimate, less the receiver's margin."""
        return SnrDistribution.of_noise(self._best).lowered(self._calibration.margin_db)

    def best_case(self) -> SnrDistribution:
        """The channel without any distortion. That may have ended, as only decoding would show."""
        return SnrDistribution.of_noise(self._by_pilots)

    def worst_case(self) -> SnrDistribution:
        """As `channel`, with all that has been learnt of a distortion since the frame came."""
        noise_var = np.maximum(self._best, self._by_pilots + self._calibration.distortion)
        return SnrDistribution.of_noise(noise_var).lowered(self._calibration.margin_db)

    def measure(
        self, codewords: NDArray[np.intp], received: NDArray[Any], sent: NDArray[Any]
    ) -> None:
        """Correct the estimate by some decoded codewords, which are longer than the pilots.

        Args:
            codewords: Their numbers.
            received: Their symbols as they arrived, of shape (len(codewords), n).
            sent: The same as they were sent.
        """
        weights = np.broadcast_to(self.variances(codewords), received.shape) ** -1.0
        fit = LevelFit(1)
        fit.add(np.zeros(len(codewords), np.intp), received, sent, weights.astype(float))
        noise_var = float(fit.levels().noise_var[0])
        pilot_noise_vars = np.broadcast_to(_rows(self._by_pilots, codewords), received.shape)
        pilot_noise_var = float(np.average(pilot_noise_vars, weights=weights))
        self._calibration.learn_noise(noise_var, pilot_noise_var, received.size // 2)
        if self._calibration.distortion:
            excess = max(noise_var - pilot_noise_var, self._calibration.distortion)
            self._best = self._by_pilots + excess
        else:
            self._best = self._best * (noise_var * float(weights.mean()))

    def assume_distortion(self, rise_db: float, symbol_count: int) -> None:
        """Take it that so many symbols met this much more noise than was estimated."""
        noise_var = float(np.median(self._best)) * 10 ** (rise_db / 10)
        self._calibration.learn_noise(noise_var, float(np.median(self._by_pilots)), symbol_count)
        self._best = self._by_pilots + self._calibration.distortion


def _rows(noise_var: NoiseVar, codewords: NDArray[np.intp]) -> NoiseVar:
    return noise_var[codewords] if isinstance(noise_var, np.ndarray) else noise_var
