"""The recent past of a stream of samples."""

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from .pulse import Samples

# Larger samples are erased like NaN, which keeps sums of their squares within single precision.
_LARGEST = 1e12


class Backlog:
    """Samples are numbered from the stream's start, and `silence` zeros come before that."""

    def __init__(self, silence: int) -> None:
        self._memory: Samples = np.zeros(silence, np.complex64)
        self._origin = self._start = -silence  # The numbers of the first in memory, and kept.
        self.end = 0

    def between(self, start: int, end: int) -> Samples:
        """A view, which lasts until `extend`."""
        return self._memory[start - self._origin : min(end, self.end) - self._origin]

    def extend(self, samples: NDArray[np.complexfloating]) -> None:
        if self.end + len(samples) - self._origin > len(self._memory):
            kept = self.between(self._start, self.end)
            needed = 2 * (len(kept) + len(samples))
            if not needed <= len(self._memory) <= 16 * needed:
                self._memory = np.empty(2 * needed, np.complex64)
            self._memory[: len(kept)], self._origin = kept, self._start
        self.end += len(samples)
        added = self.between(self.end - len(samples), self.end)
        with np.errstate(over="ignore", invalid="ignore"):
            added[:] = samples
        _erase_wild(added.view(np.float32))

    def forget_before(self, start: int) -> None:
        self._start = start


@kernel
def _erase_wild(parts: NDArray[np.float32]) -> None:
    for i in range(len(parts)):
        parts[i] = parts[i] if abs(parts[i]) < np.float32(_LARGEST) else np.float32(0)
