"""Fixed pseudo-random patterns. Unlike a library's generator, a standard hash never changes."""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray


def hashed_bytes(purpose: str, count: int) -> NDArray[np.uint8]:
    """The first bytes of SHAKE128 of "gr-pcm " and the purpose."""
    return np.frombuffer(hashlib.shake_128(f"gr-pcm {purpose}".encode()).digest(count), np.uint8)


def hashed_bits(purpose: str, shape: tuple[int, ...]) -> NDArray[np.uint8]:
    """Their bits, the most significant first."""
    count = math.prod(shape)
    return np.unpackbits(hashed_bytes(purpose, -(-count // 8)), count=count).reshape(shape)
