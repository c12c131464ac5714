"""The payload bits that a caller of the decoder already knows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments


class KnownBits(NamedTuple):
    """Some bits of each frame's payload.

    Attributes:
        mask: Shape (k,). True for the bits that are known.
        bits: Payloads of shape (..., k) that hold their values.
    """

    mask: NDArray[np.bool_]
    bits: NDArray[np.uint8]


def checked_known_bits(
    known_mask: ArrayLike | None, known_bits: ArrayLike | None, shape: tuple[int, ...]
) -> KnownBits | None:
    """Check a decoder's two arguments for payloads of this shape. None means that none is known."""
    if known_mask is None and known_bits is None:
        return None
    if known_mask is None or known_bits is None:
        raise ValueError("known_mask and known_bits must be given together")
    mask = arguments.bits("known_mask", known_mask).view(bool)
    if mask.shape != shape[-1:]:
        raise ValueError(f"known_mask must have shape {shape[-1:]}, not {mask.shape}")
    bits = arguments.bits("known_bits", known_bits)
    try:
        bits = np.broadcast_to(bits, shape)
    except ValueError:
        raise ValueError(f"known_bits must broadcast to {shape}, not be {bits.shape}") from None
    return KnownBits(mask, bits) if mask.any() else None
