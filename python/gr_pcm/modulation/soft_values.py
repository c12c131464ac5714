"""Soft values: for each received point, the LLR at every node of the labeling's binary tree.

The tree is numbered as a heap: node 1 is the root, node i has the children 2i and 2i + 1, and the
leaves are the labels. Soft value i - 1 is the log-likelihood of node 2i + 1 less that of node 2i.
"""

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined, kernel

# Symbols handled together, so that the whole tree stays in the first-level cache.
_BLOCK = 128
# Stands in for a noise variance of zero. Soft values are then huge but finite.
_LEAST_NOISE_VAR = 1e-12
# Samples are clipped here, which keeps every soft value within the range of a float32.
_LARGEST_SAMPLE = 1e20


def soft_planes(
    labelled_points: NDArray[np.float64], received: NDArray[np.floating], noise_var: float
) -> NDArray[np.float32]:
    """(frames, n) samples -> (frames, 2^m - 1, n) soft values.

    A NaN or infinite sample gives zeros, and so does a whole frame with no signal in it.
    """
    size = len(labelled_points)
    # -(y - p)^2 / (2 noise_var), less the term in y^2 that all points share, is linear in y.
    slopes = labelled_points / max(noise_var, _LEAST_NOISE_VAR)
    offsets = slopes * labelled_points / -2
    soft = np.empty((len(received), size - 1, received.shape[1]), np.float32)
    if size == 2:
        _binary(received, slopes[1] - slopes[0], offsets[1] - offsets[0], soft)
    else:
        _multilevel(received, slopes, offsets, np.empty((2 * size, _BLOCK)), soft)
    return soft


@inlined
def _log_add(a: float, b: float) -> float:
    """ln(e^a + e^b) within 1.3e-4, by a minimax polynomial that LLVM can vectorise."""
    t = max(0.0, 1.0 - abs(a - b) * (1 / 11))
    t *= t
    t *= t
    return max(a, b) + t * (0.0467098 + t * (0.2850725 + t * (0.6897024 - t * 0.3282431)))


@inlined
def _is_silent(frame: NDArray[np.floating]) -> bool:
    i = 0
    while i < len(frame) and not 0 < abs(frame[i]) < np.inf:
        i += 1
    return i == len(frame)


@kernel
def _binary(
    received: NDArray[np.floating], slope: float, offset: float, soft: NDArray[np.float32]
) -> None:
    """Two points need only a line, and single precision is enough for it."""
    largest = np.float32(_LARGEST_SAMPLE)
    for frame in range(len(received)):
        samples, out = received[frame], soft[frame, 0]
        audible = not _is_silent(samples)
        for i in range(len(samples)):
            y = np.float32(min(max(samples[i], -largest), largest))
            llr = y * np.float32(slope) + np.float32(offset)
            out[i] = llr if audible & (abs(samples[i]) < np.float32(np.inf)) else np.float32(0)


@kernel
def _multilevel(
    received: NDArray[np.floating],
    slopes: NDArray[np.float64],
    offsets: NDArray[np.float64],
    tree: NDArray[np.float64],
    soft: NDArray[np.float32],
) -> None:
    size, n = len(slopes), received.shape[1]
    for frame in range(len(received)):
        audible = not _is_silent(received[frame])
        for start in range(0, n, _BLOCK):
            samples = received[frame, start : start + _BLOCK]
            for label in range(size):
                leaf, slope, offset = tree[size + label], slopes[label], offsets[label]
                for i in range(len(samples)):
                    y = np.float64(samples[i])
                    clipped = min(max(y, -_LARGEST_SAMPLE), _LARGEST_SAMPLE)
                    leaf[i] = clipped * slope + offset if audible & (abs(y) < np.inf) else 0.0
            for node in range(size - 1, 0, -1):
                either, zero, one = tree[node], tree[2 * node], tree[2 * node + 1]
                out = soft[frame, node - 1, start : start + _BLOCK]
                for i in range(len(samples)):
                    out[i] = one[i] - zero[i]
                    either[i] = _log_add(zero[i], one[i])
