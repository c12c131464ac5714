"""Each level's soft value as a random variable: its density, and the capacity that it gives."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# A density has this many bins on either side of zero.
BINS = 128
# A true LLR is wrong by more than this once in e^32 times.
_LARGEST_LLR = 32.0
# The channel's output is sampled this finely and this far around each point, in units of sigma.
_SAMPLES_PER_SIGMA = 32
_REACH = 9


class Level(NamedTuple):
    """A level's LLR given the right earlier bits, with its sign turned so that positive is right.

    Random frozen values make every level symmetric, so this one distribution describes it.
    """

    llrs: NDArray[np.float64]
    probabilities: NDArray[np.float64]

    def capacity(self) -> float:
        """In bits a symbol."""
        loss = np.sum(self.probabilities * np.logaddexp(0, -self.llrs)) / math.log(2)
        return min(max(1 - float(loss), 0.0), 1.0)

    def density(self) -> NDArray[np.float64]:
        """Probabilities on 2 BINS + 1 even steps. Min-sum does not care how large a step is."""
        spread = math.sqrt(np.sum(self.probabilities * self.llrs**2))
        reach = min(max(12 * spread, 1e-6), _LARGEST_LLR)
        place = np.clip(self.llrs / reach, -1, 1) * BINS + BINS
        # Sharing a sample between its two nearest bins keeps the result continuous in the noise.
        below = np.minimum(place.astype(np.intp), 2 * BINS - 1)
        upper_share = self.probabilities * (place - below)
        density: NDArray[np.float64] = np.zeros(2 * BINS + 1)
        density += np.bincount(below, self.probabilities - upper_share, len(density))
        density += np.bincount(below + 1, upper_share, len(density))
        return density


def levels_of(labelled_points: NDArray[np.float64], noise_var: float) -> list[Level]:
    """The levels of a labelled constellation on a Gaussian channel, in decoding order."""
    centres = labelled_points / math.sqrt(noise_var)
    offsets = np.arange(-_REACH * _SAMPLES_PER_SIGMA, _REACH * _SAMPLES_PER_SIGMA + 1)
    grid = np.unique(np.rint(centres * _SAMPLES_PER_SIGMA)[:, None] + offsets) / _SAMPLES_PER_SIGMA
    # The log of the joint probability of each output sample and each label, then of each prefix.
    joint = -0.5 * (grid - centres[:, None]) ** 2
    joint -= math.log(np.exp(joint).sum())
    levels = []
    while len(joint) > 1:
        zero, one = joint[0::2], joint[1::2]
        llrs, weights = np.stack([zero - one, one - zero]), np.stack([zero, one])
        likely = weights > -100
        levels.append(Level(llrs[likely], np.exp(weights[likely])))
        joint = np.logaddexp(zero, one)
    return levels[::-1]
