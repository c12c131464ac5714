"""A Gaussian channel for error rates. The stock ones repeat a small pool of noise samples."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..codec.code import Code, checked_code
from ..simulation.noise import GaussianNoise
from .block import Streams
from .noise_setting import NoiseSetting

_DTYPES = {"float": np.float32, "complex": np.complex64}


class awgn_channel(NoiseSetting):
    """Adds fresh noise of mean squared magnitude `noise_var` to "float" or "complex" samples.

    The same seed gives the same noise. With a `code`, the message port takes Eb/N0 as well.
    """

    def __init__(
        self, noise_var: float, seed: int = 0, dtype: str = "float", *, code: Code | None = None
    ) -> None:
        sample = _DTYPES[arguments.choice("dtype", dtype, _DTYPES)]
        self._noise = GaussianNoise(arguments.integer("seed", seed, 0))
        super().__init__([sample], 1, [sample], 1)
        self._listen_for_noise(noise_var, None if code is None else checked_code(code))

    def _warm_up(self) -> None:
        self._noise.added_to(np.zeros(0, np.float32), 1.0)

    def _process(self, *frames: NDArray[Any]) -> Streams:
        parts = frames[0].view(np.float32)
        return [self._noise.added_to(parts, self._noise_var / parts.shape[1]).view(frames[0].dtype)]
