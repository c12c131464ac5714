"""What both baselines share: a Gray constellation whose bits are demapped one by one."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from .._support.hashed import hashed_bytes
from ..codec.code import noise_var_at
from ..codec.code_file import listed_points
from ..codec.demap import received_frames
from ..codec.roles import MAX_N
from ..modulation.constellation import Constellation, constellation_points, dimensions
from ..modulation.gray import gray_labeling
from ..modulation.labeling import each_bit_first
from ..modulation.soft_values import soft_planes


class BitInterleaved:
    """k bits in n symbols. Subclasses define `_label_bits` and `decode`."""

    def __init__(self, k: int, n: int, constellation: Constellation) -> None:
        self.k, self.n = arguments.integer("k", k, 1), arguments.integer("n", n, 2, MAX_N)
        self.points = constellation_points(constellation)
        if (gray := gray_labeling(self.points)) is None:
            raise ValueError("a bit-interleaved scheme needs points that have a Gray labeling")
        self.labelled_points, self.m = self.points[gray], len(gray).bit_length() - 1
        self.is_complex = dimensions(self.points) == 2

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """(..., k) payload bits -> (..., n) labels."""
        payload = arguments.bits("bits", bits)
        batch = arguments.batch_shape("bits", payload, (self.k,))
        planes = self._label_bits(payload.reshape(-1, self.k)).reshape(*batch, self.m, self.n)
        return np.bitwise_or.reduce(planes << np.arange(self.m, dtype=np.uint8)[::-1, None], -2)

    def modulate(self, bits: ArrayLike) -> NDArray[Any]:
        """(..., k) payload bits -> (..., n) symbols."""
        return self.labelled_points.take(self.encode(bits))

    def noise_var(self, ebn0_db: float) -> float:
        """The variance of a noise sample at this Eb/N0."""
        return noise_var_at(arguments.ebn0_db(ebn0_db), self.k, self.n, self.points)

    def _label_bits(self, payload: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """(frames, k) -> (frames, m n): the first bit of each label, then the second, and so on."""
        raise NotImplementedError

    def _bit_llrs(
        self, received: ArrayLike, noise_var: ArrayLike
    ) -> tuple[NDArray[np.float32], tuple[int, ...]]:
        """The exact LLRs of `_label_bits`, and the leading axes that `received` had."""
        frames, variances, batch = received_frames(self, received, noise_var)
        llrs = np.empty((len(frames), self.m, self.n), np.float32)
        step = max(1, (1 << 18) // (self.n << self.m))  # The unused soft values stay in cache.
        for bit, points in enumerate(each_bit_first(self.labelled_points)):
            for some in (slice(first, first + step) for first in range(0, len(frames), step)):
                own = variances if isinstance(variances, float) else variances[some]
                llrs[some, bit] = soft_planes(points, frames[some], own)[:, 0]
        return llrs.reshape(-1, self.m * self.n), batch

    def _document(self) -> dict[str, Any]:
        return {"points": listed_points(self.points)}


def shuffled(count: int, purpose: str) -> NDArray[np.intp]:
    """A fixed pseudo-random order."""
    return np.argsort(hashed_bytes(purpose, 8 * count).view("<u8"), kind="stable")
