"""Soft values in: their scale in fixed point, and each path's LLRs at the start of a level."""

import numpy as np
from numpy.typing import NDArray

from ...jit import inlined
from .lowering import LANES
from .permute import permute
from .primitives import (
    LARGEST,
    Vector,
    finite,
    interleave,
    magnitude,
    maximum,
    minimum,
    rounded,
    splat,
    total,
    where,
)
from .rows import Rows, window
from .selection import normalise
from .workspace import WORD, Paths

# An LLR beyond this is as good as certain, and counts no more when the scale is chosen.
_CERTAIN = 32.0
# The most steps that the strongest level's mean magnitude may take.
_HEADROOM = 8192.0


def resolutions(frozen: NDArray[np.bool_]) -> NDArray[np.float64]:
    """For each level, the steps that its mean soft value should take; 0 if it has no data.

    A low-rate level adds up many small LLRs, and so needs more room above them.
    """
    return np.minimum(512, 1024 * np.sqrt(np.mean(~frozen, axis=1)))


@inlined
def choose_scale(soft: Rows, blocks: int, resolution: NDArray[np.float64]) -> float:
    """Steps to a unit of LLR for one frame, whose planes have `blocks` vectors. 0 if erased."""
    clip = _CERTAIN
    while True:
        scale, weakest, strongest = 0.0, clip, 0.0
        for level in range(len(resolution)):
            count = blocks << level
            values, sums = soft + (count - blocks), splat(0.0)
            for i in range(count):
                sums = sums + minimum(magnitude(finite(values[i])), clip)
            mean = min(total(sums) / (count * LANES), clip)
            strongest = max(strongest, mean)
            if resolution[level] > 0 and mean > 0:
                scale, weakest = max(scale, resolution[level] / mean), min(weakest, mean)
        if strongest == 0:
            return 0.0
        # If nearly all are certain, the values may well be in other units than LLRs.
        if weakest < 0.9 * clip or scale == 0 or clip > 1e36:
            return min(max(scale, 1 / strongest), _HEADROOM / strongest, 1e36)
        clip *= 16


@inlined
def quantise(soft: Rows, stride: int, count: int, gain: Vector, out: Rows, frames: int) -> None:
    """One block of `count` planes, into every `frames`-th vector of `out`."""
    for plane in range(count):
        scaled = finite(soft[plane * stride]) * gain
        out[plane * frames] = rounded(minimum(maximum(scaled, -LARGEST), LARGEST))


@inlined
def transposed(staging: Rows, count: int) -> Rows:
    """`count` vectors of 32 positions become 32 runs of `count` values. Uses twice their room."""
    source, target, half = staging, staging + count, count // 2
    done = 1
    while done < count:
        for i in range(half):
            a, b = source[i], source[half + i]
            target[2 * i], target[2 * i + 1] = interleave(a, b, 0), interleave(a, b, 1)
        source, target = target, source
        done *= 2
    return source


@inlined
def spread(table: Rows, count: int, llr: Rows, paths: Paths, frames: int, width: int) -> None:
    """The first level's LLRs at `count` positions, which all paths of a frame share."""
    frame = paths.identity[0] & frames - 1
    for position in range(count):
        shared = permute(window(table, position * frames), frame)
        for v in range(width):
            llr[position * width + v] = shared


@inlined
def look_up(
    table: Rows,
    level: int,
    words: Rows,
    words_per_level: int,
    frozen_labels: NDArray[np.uint8],
    llr: Rows,
    paths: Paths,
    frames: int,
    width: int,
) -> None:
    """A later level's LLRs: at each position, the soft value that a path's earlier bits name."""
    entries = frames << level
    frame = paths.identity[0] & frames - 1
    for position in range(len(frozen_labels)):
        for v in range(width):
            label = splat(0)
            for earlier in range(level):
                word = words[(earlier * words_per_level + (position >> 4)) * width + v]
                label = (label << 1) | (word >> (position & WORD - 1) & 1)
            entry = (label ^ frozen_labels[position]) * frames | frame
            found = permute(window(table, position * entries), entry)
            for start in range(LANES, entries, LANES):
                further = permute(window(table, position * entries + start), entry)
                found = where(entry < start, found, further)
            llr[position * width + v] = found


@inlined
def charge_level(llr: Rows, n: int, scale: Vector, paths: Paths, frames: int, width: int) -> None:
    """Add the sum of ln(1 + e^-|LLR|), which min-sum leaves out and which differs between paths.

    Less its constant, the term is a curve that four straight lines follow to within 0.03.
    """
    knee, shoulder = rounded(scale * 0.115), rounded(scale * 0.445)
    ceiling = rounded(scale * 0.685)
    for start in range(0, n, WORD):
        for v in range(width):
            metric = paths.metric[v]
            for position in range(start, min(start + WORD, n)):
                size = magnitude(llr[position * width + v])
                steep = minimum(size >> 1, (size >> 2) + knee)
                metric = metric - minimum(steep, minimum((size >> 4) + shoulder, ceiling))
            paths.metric[v] = metric
        normalise(paths, frames, width)
