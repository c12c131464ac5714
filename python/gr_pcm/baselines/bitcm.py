"""Bit-interleaved turbo coded modulation."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from ..codec.decoder import DecodeResult
from ..modulation.constellation import Constellation, constellation_name
from .bit_interleaved import BitInterleaved, shuffled
from .rate_matching import rate_matched
from .turbo import TurboCode
from .turbo_interleaver import LONGEST, SHORTEST

ALGORITHMS = {"log-map": "log-MAP", "max-log-map": "max-log-MAP"}


class Bitcm(BitInterleaved):
    """The WCDMA turbo code, rate-matched and bit-interleaved onto n Gray-labelled symbols.

    k is from 40 to 5,114. `algorithm` is "log-map", or "max-log-map" with unscaled extrinsic LLRs.
    """

    def __init__(
        self,
        k: int = 512,
        n: int = 512,
        constellation: Constellation = "8pam",
        *,
        algorithm: str = "log-map",
        iterations: int = 8,
    ) -> None:
        super().__init__(k, n, constellation)
        self.algorithm = arguments.choice("algorithm", algorithm, ALGORITHMS)
        self.iterations = arguments.integer("iterations", iterations, 1, 100)
        self._turbo = TurboCode(arguments.integer("the turbo code's k", k, SHORTEST, LONGEST))
        length, sent = self._turbo.length, self.m * self.n
        if sent < length // 3:
            raise ValueError(
                f"k = {k} payload bits and 4 of the tail do not fit: "
                f"n = {n} symbols of {len(self.points)} points hold {sent} bits"
            )
        # For each bit that is sent, its position in the codeword.
        self._sent = rate_matched(length, sent)[shuffled(sent, "bit interleaver")]

    def decode(self, received: ArrayLike, noise_var: ArrayLike) -> DecodeResult:
        """As `Decoder.decode`. There is no CRC, so only an erased frame is not ok."""
        llrs, batch = self._bit_llrs(received, noise_var)
        summed = np.empty((len(llrs), self._turbo.length), np.float32)
        for row, own in zip(summed, llrs):
            row[:] = np.bincount(self._sent, own, len(row))
        bits = self._turbo.decode(summed, self.iterations, self.algorithm == "log-map")
        return DecodeResult(bits.reshape(*batch, self.k), np.reshape(llrs.any(axis=1), batch))

    @property
    def label(self) -> str:
        return f"BITCM, {constellation_name(self.points)}, {ALGORITHMS[self.algorithm]}"

    def description(self) -> dict[str, Any]:
        """What a result file says of this scheme."""
        decoder = {"algorithm": self.algorithm, "iterations": self.iterations}
        return {"scheme": "turbo", "code": self._document(), "decoder": decoder}

    def _label_bits(self, payload: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return self._turbo.encode(payload).take(self._sent, axis=1)
