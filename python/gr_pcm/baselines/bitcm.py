"""Bit-interleaved turbo coded modulation (BITCM)."""

from typing import Any

from .._support import arguments
from .._support.integers import log2
from ..codec.code_file import listed_points
from ..codec.masks import MAX_N
from ..modulation.constellation import Constellation, constellation_points
from .bicm import Bicm
from .rate_matching import RateMatched, sent_positions
from .turbo import ALGORITHMS, TurboCode
from .turbo_interleaver import MAX_K, MIN_K


class Bitcm(Bicm):
    """Bit-interleaved turbo coded modulation: `Bicm` with the WCDMA turbo code.

    The code is that of 3GPP TS 25.212, with its termination and the downlink's rate matching. It
    has no CRC, so every frame that is not wholly erased passes as good.

    Args:
        k: The payload bits in a frame, from 40 to 5,114.
        n: The symbols in a frame, from 2 to 65,536. They must hold at least k + 4 bits.
        constellation: A name such as "8pam", or other points that have a Gray labeling.
        algorithm: "log-map", or "max-log-map", which leaves its extrinsic values unscaled.
        iterations: The decoder's iterations, from 1 to 100. It never stops early.

    Examples:
        >>> import numpy as np, gr_pcm
        >>> scheme = gr_pcm.Bitcm(k=64, n=64, constellation="8pam")
        >>> bits = np.random.default_rng(0).integers(0, 2, scheme.k)
        >>> result = scheme.decode(scheme.modulate(bits), scheme.noise_var(ebn0_db=10))
        >>> np.array_equal(result.bits, bits)
        True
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
        k = arguments.integer("the turbo code's k", k, MIN_K, MAX_K)
        n = arguments.integer("n", n, 2, MAX_N)
        points = constellation_points(constellation)
        self.algorithm = arguments.choice("algorithm", algorithm, ALGORITHMS)
        self.iterations = arguments.integer("iterations", iterations, 1, 100)

        turbo = TurboCode(k, algorithm=self.algorithm, iterations=self.iterations)
        sent_bits = log2(len(points)) * n
        if sent_bits < turbo.length // 3:
            raise ValueError(
                f"k = {k} payload bits and 4 of the tail do not fit: "
                f"n = {n} symbols of {len(points)} points hold {sent_bits} bits"
            )
        super().__init__(RateMatched(turbo, sent_positions(turbo.length, sent_bits)), points)

    def description(self) -> dict[str, Any]:
        """Give the fields of a result file that tell this scheme from any other."""
        code = {"points": listed_points(self.points)}
        return {"scheme": "turbo", "code": code, "decoder": self._code.description()}

    @property
    def _family(self) -> str:
        return "BITCM"
