"""Soft values: for each received point, the LLR at every node of the labeling's binary tree.

The tree is numbered as a heap: node 1 is the root, node i has the children 2i and 2i + 1, and the
leaves are the labels. Soft value i - 1 is the log-likelihood of node 2i + 1 less that of node 2i.
"""

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined, kernel
from ..simd.lowering import LANES
from ..simd.primitives import Vector, erased, magnitude, maximum, minimum, single, splat
from ..simd.rows import rows_of

# With less noise than this, log-likelihoods are too large for single precision.
_LEAST_SINGLE_NOISE_VAR = 1e-4
# Stands in for a noise variance of zero. Soft values are then huge but finite.
_LEAST_NOISE_VAR = 1e-12
# Samples are clipped here, which keeps every soft value within the range of a float32.
_LARGEST_SAMPLE = 1e20


def soft_planes(
    labelled_points: NDArray[np.float64], received: NDArray[np.number], noise_var: float
) -> NDArray[np.float32]:
    """(frames, n) samples -> (frames, 2^m - 1, n) soft values.

    A NaN or infinite sample gives zeros, and so does a whole frame with no signal in it.
    """
    size, n = len(labelled_points), received.shape[1]
    precision = np.float32 if noise_var >= _LEAST_SINGLE_NOISE_VAR else np.float64
    if received.dtype != precision or not received.flags.carray:
        with np.errstate(over="ignore", invalid="ignore"):  # These become erasures.
            received = np.array(received, precision, order="C")
    if n % LANES:
        received = np.pad(received, ((0, 0), (0, -n % LANES)))
    # -(y - p)^2 / (2 noise_var), less the term in y^2 that all points share, is a line in y.
    slopes = labelled_points / max(noise_var, _LEAST_NOISE_VAR)
    offsets = slopes * labelled_points / -2
    lines = np.array([slopes, offsets - offsets[0]], precision)
    soft = np.empty((len(received), size - 1, received.shape[1]), np.float32)
    _demap(received, lines, np.empty((size, LANES), precision), soft)
    return np.ascontiguousarray(soft[..., :n])


def antipodal_gain(labelled_points: NDArray[np.float64], noise_var: float) -> float | None:
    """If `soft_planes` would only multiply float32 samples by a number, as for 2-PAM, that one."""
    is_antipodal = len(labelled_points) == 2 and labelled_points[0] == -labelled_points[1]
    if is_antipodal and noise_var >= _LEAST_SINGLE_NOISE_VAR:
        return 2 * labelled_points[1] / noise_var
    return None


@inlined
def _log_add(a: Vector, b: Vector) -> Vector:
    """ln(e^a + e^b) within 1.3e-4, by a minimax polynomial."""
    t = maximum(magnitude(a - b) * (-1 / 11) + 1.0, 0.0)
    t = t * t
    t = t * t
    return maximum(a, b) + t * (t * (t * (t * -0.3282431 + 0.6897024) + 0.2850725) + 0.0467098)


@kernel
def _demap(
    received: NDArray[np.floating],
    lines: NDArray[np.floating],
    scratch: NDArray[np.floating],
    soft: NDArray[np.float32],
) -> None:
    size, n = lines.shape[1], received.shape[1]
    blocks, tree = n // LANES, rows_of(scratch)
    for frame in range(len(received)):
        samples = rows_of(received) + frame * blocks
        planes = rows_of(soft) + frame * (size - 1) * blocks
        silence = 0
        while silence < n and not 0 < abs(received[frame, silence]) < np.inf:
            silence += 1
        if silence == n:
            for i in range((size - 1) * blocks):
                planes[i] = splat(0.0)
            continue
        for block in range(blocks):
            sample = samples[block]
            y = minimum(maximum(sample, -_LARGEST_SAMPLE), _LARGEST_SAMPLE)
            for node in range(size - 1, 0, -1):
                label = 2 * node - size
                if label >= 0:
                    zero = y * lines[0, label] + lines[1, label]
                    one = y * lines[0, label + 1] + lines[1, label + 1]
                else:
                    zero, one = tree[2 * node], tree[2 * node + 1]
                planes[(node - 1) * blocks + block] = erased(single(one - zero), sample)
                if node > 1:
                    tree[node] = _log_add(zero, one)
