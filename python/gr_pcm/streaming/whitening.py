"""Whitening of frames, so that a payload such as all zeros is sent as a typical codeword."""

import functools

import numpy as np
from numpy.typing import NDArray

from .._support.hashed import hashed_bits


def whiten_frames(bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """XOR frames of shape (..., k) with a fixed pseudo-random pattern. Doing it again undoes it.

    The pattern starts anew in each frame, so that a lost frame spoils no other.

    >>> whiten_frames(np.zeros((2, 8), np.uint8)).tolist()
    [[0, 1, 1, 0, 1, 1, 0, 1], [0, 1, 1, 0, 1, 1, 0, 1]]
    """
    return bits ^ _pattern(bits.shape[-1])


@functools.lru_cache(maxsize=32)
def _pattern(k: int) -> NDArray[np.uint8]:
    return hashed_bits("stream whitening", (k,))
