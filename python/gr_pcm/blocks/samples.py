"""How a code's symbols travel in a stream."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..codec.code import Code, checked_code
from ..modulation.iq import unpack_iq


class Samples:
    """One to a sample; or with `iq`, if they are real, two to a complex sample."""

    def __init__(self, code: Code, iq: bool) -> None:
        self._n = checked_code(code).n
        self.are_packed = arguments.flag("iq", iq) and not code.is_complex
        self.dtype = np.complex64 if iq or code.is_complex else np.float32
        self.in_frame = -(-code.n // 2) if self.are_packed else code.n

    def symbols(self, samples: NDArray[Any]) -> NDArray[Any]:
        """Frames of samples -> frames of symbols."""
        return unpack_iq(samples, self._n) if self.are_packed else samples

    def variances(self, of_samples: NDArray[np.float32]) -> NDArray[np.float32]:
        """Frames with a noise variance for each sample -> with one for each symbol."""
        return of_samples.repeat(2, axis=1)[:, : self._n] if self.are_packed else of_samples
