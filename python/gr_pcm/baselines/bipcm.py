"""Bit-interleaved polar coded modulation."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from .._support.jit import kernel
from ..codec.code import Code
from ..codec.decoder import MAX_LIST_SIZE, Decoder, DecodeResult
from ..construction.design import design_bler
from ..construction.frame import Frame
from ..modulation.constellation import Constellation, constellation_name
from ..simd.log_add import log_add
from ..simd.lowering import LANES
from ..simd.primitives import splat
from ..simd.rows import rows_of
from .bipcm_design import design_bipcm
from .bit_interleaved import BitInterleaved, shuffled


class Bipcm(BitInterleaved):
    """One polar code across all m n bits of a Gray constellation. Arguments are as for `design`.

    Its transform is an m x m kernel times the binary one. The kernel is the top left corner of the
    binary transform: for m = 3, [[1,0,0],[1,1,0],[1,0,1]]. Output j of every kernel goes to bit
    `assignment[j]` of a label, through an interleaver that makes a kernel's outputs independent.
    """

    def __init__(
        self,
        k: int = 512,
        n: int = 512,
        constellation: Constellation = "8pam",
        *,
        crc: str | None = "crc16",
        list_size: int = 32,
        ebn0_db: float | None = None,
        adaptive: bool = True,
        channel: str = "awgn",
    ) -> None:
        super().__init__(k, n, constellation)
        frame = Frame.checked(k, n, crc, self.points, channel)
        list_size = arguments.integer("list_size", list_size, 1, MAX_LIST_SIZE)
        design_point = None if ebn0_db is None else arguments.ebn0_db(ebn0_db)
        target = design_bler(list_size if crc else 1)
        self.assignment, frozen = design_bipcm(self.labelled_points, frame, target, design_point)
        # The kernel's inputs are the levels of a multilevel code, whose points play no part.
        self._inner = Code(self.points, "gray", frozen, crc=crc, n=self.n)
        self._decoder = Decoder(self._inner, list_size, adaptive)

        levels = np.arange(self.m)
        inputs = np.arange(1 << self.m)[:, None] >> levels[::-1] & 1
        # For each of the inner code's labels, the kernel's outputs.
        self._outputs = (inputs @ (levels[:, None] & levels == levels) % 2).astype(np.uint8)
        # For each output of each kernel, its place among the labels' bits.
        self._places = np.array([bit * n + shuffled(n, f"bit {bit}") for bit in self.assignment])
        self._padded_places = np.pad(self._places, ((0, 0), (0, -self.n % LANES)))
        self._sent = np.argsort(self._places, axis=None)

    def decode(self, received: ArrayLike, noise_var: ArrayLike) -> DecodeResult:
        """As `Decoder.decode`."""
        llrs, batch = self._bit_llrs(received, noise_var)
        bits, ok = np.empty((len(llrs), self.k), np.uint8), np.empty(len(llrs), bool)
        step, size = max(LANES, (1 << 21) // (self.n << self.m)), len(self.points)
        for some in (slice(first, first + step) for first in range(0, len(llrs), step)):
            outputs = llrs[some].take(self._padded_places, axis=1)
            soft = np.empty((len(outputs), size - 1, outputs.shape[2]), np.float32)
            _through_kernel(outputs, self._outputs, np.empty((2 * size, LANES), np.float32), soft)
            bits[some], ok[some] = self._decoder.decode_soft(soft[..., : self.n].swapaxes(1, 2))
        return DecodeResult(bits.reshape(*batch, self.k), ok.reshape(batch))

    @property
    def label(self) -> str:
        return f"BIPCM, {constellation_name(self.points)}, {self._decoder.name}"

    def description(self) -> dict[str, Any]:
        """What a result file says of this scheme."""
        inner = self._inner.document()
        code = {name: inner[name] for name in ("crc", "frozen", "frozen_values")}
        code |= self._document() | {"assignment": list(self.assignment)}
        return {"scheme": "bipcm", "code": code, "decoder": self._decoder.description()}

    def _label_bits(self, payload: NDArray[np.uint8]) -> NDArray[np.uint8]:
        labels = self._inner.encode(payload)
        outputs = np.concatenate([output.take(labels) for output in self._outputs.T], axis=1)
        return outputs.take(self._sent, axis=1)


@kernel
def _through_kernel(
    llrs: NDArray[np.float32],
    outputs: NDArray[np.uint8],
    scratch: NDArray[np.float32],
    soft: NDArray[np.float32],
) -> None:
    """The outputs' (frames, m, n) LLRs -> the inputs' soft values, as `soft_planes` has them."""
    size, m, blocks, tree = len(outputs), llrs.shape[1], llrs.shape[2] // LANES, rows_of(scratch)
    for frame in range(len(llrs)):
        given, planes = rows_of(llrs[frame]), rows_of(soft[frame])
        for block in range(blocks):
            for label in range(size):
                likelihood = splat(0.0)
                for j in range(m):
                    likelihood = likelihood + given[j * blocks + block] * outputs[label, j]
                tree[size + label] = likelihood
            for node in range(size - 1, 0, -1):
                planes[(node - 1) * blocks + block] = tree[2 * node + 1] - tree[2 * node]
                tree[node] = log_add(tree[2 * node], tree[2 * node + 1])
