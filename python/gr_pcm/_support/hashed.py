"""Fixed pseudo-random patterns. Unlike a library's generator, a standard hash never changes."""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray

from .integers import ceil_div


def hashed_bytes(purpose: str, count: int) -> NDArray[np.uint8]:
    """Give the first `count` bytes of the SHAKE128 hash of "gr-pcm " followed by the purpose."""
    digest = hashlib.shake_128(f"gr-pcm {purpose}".encode()).digest(count)
    return np.frombuffer(digest, np.uint8)


def hashed_bits(purpose: str, shape: tuple[int, ...]) -> NDArray[np.uint8]:
    """Fill an array with the bits of `hashed_bytes`, each byte's most significant bit first."""
    count = math.prod(shape)
    packed = hashed_bytes(purpose, ceil_div(count, 8))
    return np.unpackbits(packed, count=count).reshape(shape)


def shuffle(count: int) -> NDArray[np.intp]:
    """A fixed pseudo-random permutation.

    A regular one would not do. Taken in turn, 16 codewords on 48 carriers would each see only three
    carriers. A constant step makes fades periodic within a codeword, which also loses more packets.
    """
    keys = hashed_bytes("packet interleaver", 4 * count).view(">u4").astype(np.uint32)
    return np.argsort(keys, kind="stable")
