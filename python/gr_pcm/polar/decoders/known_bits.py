"""List decoding when some payload bits are known, with other values in each frame.

The code is affine. So a frame's labels are those of its unknown bits, XOR an *offset* that the
known bits give through the CRC, the dependent bits and the transform. With that offset taken out of
the soft values, every frame belongs to one smaller code, in which the known bits are frozen to 0.
Any list decoder decodes that at its usual speed.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..._support.integers import round_up
from ..._support.jit import kernel
from ...simd.lowering import LANES
from ...simd.primitives import int_to_float32, where
from ...simd.rows import rows_of
from ..dependent import Mask
from ..encoder import Encoder
from ..multilevel import MultilevelCode
from .interface import ListDecoder

Planes = NDArray[np.float32]
_SIGN_BIT = 15


def without_known_bits(code: MultilevelCode, is_known: Mask) -> MultilevelCode:
    """The code that is left when the payload bits that `is_known` marks are always 0."""
    is_kept = np.r_[~is_known, np.ones(code.crc.width, bool)]
    data = code.data.copy()
    data[code.data] = is_kept
    # A dependent bit that adds up only known bits becomes a plain frozen one.
    parities = code.parities[:, is_kept]
    still_depends = parities.any(axis=1)
    dependent = code.dependent.copy()
    dependent[code.dependent] = still_depends
    return replace(
        code,
        frozen=code.frozen | (code.data & ~data),
        data=data,
        dependent=dependent,
        parities=parities[still_depends],
        crc_form=code.payload_crc._replace(terms=code.payload_crc.terms[~is_known]),
    )


class KnownBitsDecoder:
    """A `ListDecoder` that finds the known bits in `bits` when it is called, and leaves them there.

    Args:
        code: The whole code.
        encoder: That code's encoder.
        is_known: Shape (k,). True for each payload bit that is known.
        make_decoder: Builds a list decoder for a code. It is called at the first use, since an
            adaptive decoder may never need its longer lists.
    """

    def __init__(
        self,
        code: MultilevelCode,
        encoder: Encoder,
        is_known: Mask,
        make_decoder: Callable[[MultilevelCode], ListDecoder],
    ) -> None:
        self._code = code
        self._encoder = encoder
        self._is_known = is_known
        self._make_decoder = make_decoder
        self._unknown_positions = np.flatnonzero(~is_known)
        self._zero_labels = encoder(np.zeros((1, code.k), np.uint8))

    @property
    def list_size(self) -> int:
        """The number of paths that it keeps."""
        return self._decoder.list_size

    @property
    def parallel_frames(self) -> int:
        """The frames that it decodes at once."""
        return self._decoder.parallel_frames

    def decode_into(
        self, soft: Planes, gain: float, bits: NDArray[np.uint8], ok: NDArray[np.bool_]
    ) -> None:
        """Decode a batch of frames into the unknown `bits` and `ok`, as `ListDecoder` specifies."""
        k = self._code.k
        offsets = self._encoder(bits[:, :k] & self._is_known) ^ self._zero_labels
        # Any shaping bits follow the payload.
        positions = np.r_[self._unknown_positions, k : bits.shape[1]]
        found = np.empty((len(bits), len(positions)), np.uint8)
        self._decoder.decode_into(_relabelled(soft, offsets, self._code.m), gain, found, ok)
        _scatter(found, positions, bits)

    @cached_property
    def _decoder(self) -> ListDecoder:
        return self._make_decoder(without_known_bits(self._code, self._is_known))


def _relabelled(soft: Planes, offsets: NDArray[np.uint8], m: int) -> Planes:
    """The soft values that each symbol would have had, had its label been XORed with an offset."""
    n = soft.shape[2]
    padding = round_up(n, LANES) - n
    if padding:
        soft = np.pad(soft, ((0, 0), (0, 0), (0, padding)))
        offsets = np.pad(offsets, ((0, 0), (0, padding)))
    result = np.empty_like(soft)
    _relabel(soft, offsets.astype(np.int16), m, result)
    return np.ascontiguousarray(result[..., :n])


@kernel
def _relabel(soft: Planes, offsets: NDArray[np.int16], m: int, result: Planes) -> None:
    """A level's own bit of the offset negates its planes, and each earlier bit swaps pairs."""
    blocks = soft.shape[2] // LANES
    for frame in range(len(soft)):
        for level in range(m):
            planes = 1 << level
            first = (frame * soft.shape[1] + planes - 1) * blocks
            for block in range(blocks):
                source = rows_of(soft) + first + block
                target = rows_of(result) + first + block
                offset = rows_of(offsets)[frame * blocks + block] >> (m - 1 - level)
                is_negated = int_to_float32(offset << _SIGN_BIT)
                for plane in range(planes):
                    values = source[plane * blocks]
                    target[plane * blocks] = where(is_negated, -values, values)
                for bit in range(level):
                    is_swapped = int_to_float32((offset >> (bit + 1)) << _SIGN_BIT)
                    for plane in range(planes):
                        if plane & (1 << bit):
                            other = plane ^ (1 << bit)
                            a = target[plane * blocks]
                            b = target[other * blocks]
                            target[plane * blocks] = where(is_swapped, b, a)
                            target[other * blocks] = where(is_swapped, a, b)


@kernel
def _scatter(
    found: NDArray[np.uint8], positions: NDArray[np.intp], bits: NDArray[np.uint8]
) -> None:
    """Do `bits[:, positions] = found`, which takes NumPy as long as SC takes to decode."""
    for frame in range(len(found)):
        source = found[frame]
        target = bits[frame]
        for i in range(len(positions)):
            target[np.uint64(positions[i])] = source[i]
