"""Each level's soft value as a random variable: its density, and the capacity that it gives."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from ..modulation.constellation import Points, dimensions
from ..modulation.labeling import each_bit_first
from .outputs import fades, output_grid

# A density has this many bins on either side of zero.
BINS = 128
# A true LLR is wrong by more than this once in e^32 times.
_LARGEST_LLR = 32.0
# LLRs are first counted at these sizes, which crowd together near zero, where weak levels live.
_STEPS = 1024
_SIZES = _LARGEST_LLR * (np.arange(_STEPS + 2) / _STEPS) ** 2
_LLRS = np.array([_SIZES, -_SIZES])


class Level(NamedTuple):
    """A level's LLR given the right earlier bits, with its sign turned so that positive is right.

    Random frozen values make every level symmetric, so this one distribution describes it.
    """

    capacity: float  # In bits a symbol.
    probabilities: NDArray[np.float64]  # Of each of _LLRS.

    def density(self) -> NDArray[np.float64]:
        """Probabilities on 2 BINS + 1 even steps. Min-sum does not care how large a step is."""
        llrs, probabilities = _LLRS.ravel(), self.probabilities.ravel()
        spread = math.sqrt(np.sum(probabilities * llrs**2))
        reach = min(max(12 * spread, 1e-6), _LARGEST_LLR)
        return _histogram(np.clip(llrs / reach, -1, 1) * BINS + BINS, probabilities, 2 * BINS + 1)


def combined(a: Level, b: Level) -> tuple[Level, Level]:
    """The two levels that a step of the polar transform makes of two independent ones."""
    (x, p), (y, q) = _coarse(a), _coarse(b)
    x, joint = x[:, None], p[:, None] * q
    return _counted(np.logaddexp(0, x + y) - np.logaddexp(x, y), joint), _counted(x + y, joint)


def _coarse(level: Level) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """LLRs and their probabilities, with each few neighbours merged at their mean."""
    weights = level.probabilities.reshape(-1, 6)
    totals = weights.sum(axis=1)
    return (weights * _LLRS.reshape(-1, 6)).sum(axis=1) / np.maximum(totals, 1e-300), totals


def _counted(llrs: NDArray[np.float64], probabilities: NDArray[np.float64]) -> Level:
    place = np.sqrt(np.minimum(np.abs(llrs) / _LARGEST_LLR, 1)) * _STEPS + (llrs < 0) * len(_SIZES)
    counts = _histogram(place.ravel(), probabilities.ravel(), _LLRS.size)
    doubt = np.sum(probabilities * np.logaddexp(0, -llrs)) / math.log(2)
    return Level(1 - float(doubt), counts.reshape(_LLRS.shape))


def _histogram(
    place: NDArray[np.float64], probabilities: NDArray[np.float64], bins: int
) -> NDArray[np.float64]:
    """Sharing a sample between its two nearest bins keeps the result continuous in the noise."""
    below = np.minimum(place.astype(np.intp), bins - 2)
    upper_share = probabilities * (place - below)
    counts: NDArray[np.float64] = np.zeros(bins)
    counts += np.bincount(below, probabilities - upper_share, bins)
    counts += np.bincount(below + 1, upper_share, bins)
    return counts


class Channel(NamedTuple):
    """A labelled constellation in Gaussian noise.

    The capacity and the dispersion are the mean and the variance of a symbol's information in bits.
    """

    levels: list[Level]  # In decoding order.
    capacity: float
    dispersion: float


def channel_of(
    labelled_points: Points,
    noise_var: float,
    priors: NDArray[np.float64] | None = None,
    channel: str = "awgn",
) -> Channel:
    """Integrate over the outputs within 9 standard deviations of a point, at each depth of fade.

    `priors` are the labels' probabilities, if they differ.
    """
    size, fineness = len(labelled_points), 96 if dimensions(labelled_points) == 1 else 12
    m, log_priors = (
        size.bit_length() - 1,
        np.zeros(size) if priors is None else np.log(size * priors),
    )
    counts, doubts, moments = np.zeros((m, *_LLRS.shape)), np.zeros(m), np.zeros(3)
    for power, share in fades(channel):
        centres, cells = output_grid(labelled_points, noise_var / power, fineness, 3)
        scratch = np.empty((2, 2 * size))
        _integrate(centres, log_priors, cells, share, scratch, counts, doubts, moments)
    total, mean, square = moments[0], moments[1] / moments[0], moments[2] / moments[0]
    known = np.ones(m) if priors is None else level_entropies(priors)
    capacities = np.clip(known - doubts / (total * math.log(2)), 0, 1).tolist()
    levels = [Level(capacity, count / total) for capacity, count in zip(capacities, counts)]
    dispersion = max(square - mean**2, 0) / math.log(2) ** 2
    return Channel(levels, float(np.clip(m + mean / math.log(2), 0, m)), float(dispersion))


def level_entropies(priors: NDArray[np.float64]) -> NDArray[np.float64]:
    """That of each bit of the label, given the earlier ones."""
    depths = [priors.reshape(1 << depth, -1).sum(1) for depth in range(len(priors).bit_length())]
    return np.diff([-np.sum(p * np.log2(p)) for p in depths])


def preference_level(preferences: NDArray[np.float64]) -> Level:
    """The level of a bit that is equally often held to each of these true LLRs."""
    llrs = np.concatenate([preferences, -preferences])
    return _counted(llrs, np.exp(-np.logaddexp(0, -llrs)) / len(preferences))


def bit_levels(labelled_points: Points, noise_var: float, channel: str = "awgn") -> list[Level]:
    """Each bit of the label when it is demapped on its own."""
    each = each_bit_first(labelled_points)
    return [channel_of(one, noise_var, channel=channel).levels[0] for one in each]


@kernel
def _integrate(
    centres: NDArray[np.float64],
    log_priors: NDArray[np.float64],
    cells: NDArray[np.float64],
    share: float,
    scratch: NDArray[np.float64],
    counts: NDArray[np.float64],
    doubts: NDArray[np.float64],
    moments: NDArray[np.float64],
) -> None:
    """Sum each level's LLR counts and conditional entropy, and the moments of a symbol's
    information less m bits. `log_priors` are relative to equal probabilities.

    `tree` is the labeling's, numbered as a heap, and holds each node's likelihood at one cell.
    """
    size, tree, exponents = len(centres), scratch[0], scratch[1]
    for cell in range(len(cells)):
        for label in range(size):
            i, q = cells[cell, 0] - centres[label, 0], cells[cell, 1] - centres[label, 1]
            exponents[label] = (i * i + q * q) / -2
            is_near = exponents[label] > -72
            tree[size + label] = math.exp(exponents[label] + log_priors[label]) if is_near else 0.0
        for level in range(len(counts) - 1, -1, -1):
            for node in range(1 << level, 2 << level):
                right = max(tree[2 * node], tree[2 * node + 1])
                wrong = min(tree[2 * node], tree[2 * node + 1])
                tree[node] = right + wrong
                if right > 1e-17:
                    llr = math.log(right / wrong) if wrong > 0 else _LARGEST_LLR
                    doubts[level] += share * (tree[node] * math.log1p(wrong / right) + wrong * llr)
                    place = math.sqrt(min(llr / _LARGEST_LLR, 1.0)) * _STEPS
                    below = int(place)
                    for side, weight in ((0, share * right), (1, share * wrong)):
                        counts[level, side, below] += weight * (below + 1 - place)
                        counts[level, side, below + 1] += weight * (place - below)
        if tree[1] > 1e-17:
            evidence = math.log(tree[1])
            for label in range(size):
                weight, surprise = share * tree[size + label], exponents[label] - evidence
                moments[0] += weight
                moments[1] += weight * surprise
                moments[2] += weight * surprise * surprise
