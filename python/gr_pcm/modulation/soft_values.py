"""Soft values: for each received point, the LLR at every node of the labeling's binary tree.

The tree is numbered as a heap: node 1 is the root, node i has the children 2i and 2i + 1, and the
leaves are the labels. Soft value i - 1 is the log-likelihood of node 2i + 1 less that of node 2i.
"""

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined, kernel
from ..simd.log_add import log_add
from ..simd.lowering import LANES
from ..simd.primitives import Vector, erased, maximum, minimum, single, splat
from ..simd.rows import rows_of
from .constellation import Points, dimensions

# With less noise than this, log-likelihoods are too large for single precision.
_LEAST_SINGLE_NOISE_VAR = 1e-4
# Stands in for a noise variance of zero. Soft values are then huge but finite.
_LEAST_NOISE_VAR = 1e-12
# Samples are clipped here, which keeps every soft value within the range of a float32.
_LARGEST_SAMPLE = 1e20


def soft_planes(
    labelled_points: Points,
    received: NDArray[np.number],
    noise_var: float | NDArray[np.floating],
    probabilities: NDArray[np.float64] | None = None,
) -> NDArray[np.float32]:
    """(frames, n) samples -> (frames, 2^m - 1, n) soft values.

    `noise_var` is a number or has the samples' shape. A NaN or infinite sample or variance gives
    zeros, and so does a whole frame with no signal in it. `probabilities` are the labels', if they
    are not all equal.
    """
    size, n, parts = len(labelled_points), received.shape[1], dimensions(labelled_points)
    weights = None
    with np.errstate(over="ignore", invalid="ignore"):  # These become erasures.
        if isinstance(noise_var, np.ndarray):
            precision: type = np.float64  # A choice by the values would depend on the batch.
            weights = np.nan_to_num(1 / np.maximum(noise_var, _LEAST_NOISE_VAR, dtype=precision))
            weights, scale = _whole_vectors(weights, precision), float(parts)
        else:
            precision = np.float32 if noise_var >= parts * _LEAST_SINGLE_NOISE_VAR else np.float64
            scale = parts / max(noise_var, _LEAST_NOISE_VAR)
        in_phase = _whole_vectors(received.real, precision)
        quadrature = _whole_vectors(received.imag, precision) if parts == 2 else None
    # -|y - p|^2, less the term in |y|^2 that all points share, is linear in y.
    i, q = labelled_points.real, labelled_points.imag
    offsets = (i * i + q * q) / -2
    terms = scale * np.array([offsets - offsets[0], i, q])
    priors: NDArray[np.floating] | None
    priors = None if probabilities is None else np.log(probabilities).astype(precision)
    soft = np.empty((len(received), size - 1, in_phase.shape[1]), np.float32)
    scratch: NDArray[np.floating] = np.empty((size, LANES), precision)
    _demap(in_phase, quadrature, weights, priors, terms.astype(precision), scratch, soft)
    return np.ascontiguousarray(soft[..., :n])


def antipodal_gain(
    labelled_points: Points, noise_var: float | NDArray[np.floating]
) -> float | None:
    """If `soft_planes` would only multiply float32 samples by a number, as for 2-PAM, that one."""
    if labelled_points.shape != (2,) or np.iscomplexobj(labelled_points):
        return None
    is_single = isinstance(noise_var, float) and noise_var >= _LEAST_SINGLE_NOISE_VAR
    if is_single and labelled_points[0] == -labelled_points[1]:
        return 2 * (labelled_points[1] * (1 / noise_var))
    return None


def _whole_vectors(values: NDArray[np.number], precision: type) -> NDArray[np.floating]:
    """Rows as the kernel reads them."""
    n = values.shape[1]
    if values.dtype == precision and values.flags.carray and n % LANES == 0:
        return values  # type: ignore[return-value]
    padded: NDArray[np.floating] = np.zeros((len(values), n + -n % LANES), precision)
    padded[:, :n] = values
    return padded


@inlined
def _clipped(samples: Vector) -> Vector:
    return minimum(maximum(samples, -_LARGEST_SAMPLE), _LARGEST_SAMPLE)


@inlined
def _is_silent(samples: NDArray[np.floating]) -> bool:
    i = 0
    while i < len(samples) and not 0 < abs(samples[i]) < np.inf:
        i += 1
    return i == len(samples)


@kernel
def _demap(
    in_phase: NDArray[np.floating],
    quadrature: NDArray[np.floating] | None,
    weights: NDArray[np.floating] | None,
    priors: NDArray[np.floating] | None,
    terms: NDArray[np.floating],
    scratch: NDArray[np.floating],
    soft: NDArray[np.float32],
) -> None:
    """numba leaves out the code for an argument that is None."""
    size, blocks, tree = terms.shape[1], in_phase.shape[1] // LANES, rows_of(scratch)
    for frame in range(len(in_phase)):
        planes = rows_of(soft) + frame * (size - 1) * blocks
        is_silent = _is_silent(in_phase[frame])
        if quadrature is not None:
            is_silent &= _is_silent(quadrature[frame])
        if is_silent:
            for at in range((size - 1) * blocks):
                planes[at] = splat(0.0)
            continue
        for block in range(blocks):
            at = frame * blocks + block
            sample = rows_of(in_phase)[at]
            i = q = _clipped(sample)
            if quadrature is not None:
                q = _clipped(rows_of(quadrature)[at])
                sample = sample + rows_of(quadrature)[at] * 0.0  # Not finite if either is not.
            if weights is not None:
                sample = sample / minimum(rows_of(weights)[at] * 1e200, 1.0)  # Nor with no weight.
            for node in range(size - 1, 0, -1):
                label = 2 * node - size
                if label < 0:
                    zero, one = tree[2 * node], tree[2 * node + 1]
                else:
                    zero = i * terms[1, label] + terms[0, label]
                    one = i * terms[1, label + 1] + terms[0, label + 1]
                    if quadrature is not None:
                        zero, one = zero + q * terms[2, label], one + q * terms[2, label + 1]
                    if weights is not None:
                        zero, one = zero * rows_of(weights)[at], one * rows_of(weights)[at]
                    if priors is not None:
                        zero, one = zero + priors[label], one + priors[label + 1]
                planes[(node - 1) * blocks + block] = erased(single(one - zero), sample)
                if node > 1:
                    tree[node] = log_add(zero, one)
