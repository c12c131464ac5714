"""The best code for a frame on a labelled constellation, and the Eb/N0 that it needs."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..analysis.densities import Level, channel_of
from ..analysis.evolution import NEGLIGIBLE, bit_error_probabilities
from ..analysis.prediction import bler_of
from ..analysis.threshold import rough_threshold, threshold
from ..codec.code import Code, noise_var_at
from ..codec.roles import MAX_N
from ..modulation.constellation import Points, scaled
from ..modulation.labeling import Labeling
from ..polar.crc import crc_named
from ..polar.multilevel import transform_length

Errors = NDArray[np.float64]

# Beyond this length, a level takes long enough to be worth a thread.
_THREADED_N = 1024


class Shaping(NamedTuple):
    """The last level's shaping bits, and the labels' probabilities that come of them."""

    positions: NDArray[np.bool_]
    priors: NDArray[np.float64]


@dataclass(frozen=True)
class Frame:
    """What is to be carried: k payload bits and a CRC's, in n symbols, over a channel."""

    k: int
    crc_bits: int
    n: int
    channel: str = "awgn"
    shaping: Shaping | None = None

    @classmethod
    def checked(
        cls, k: int, n: int, crc: str | None, points: Points, channel: str = "awgn"
    ) -> "Frame":
        """The frame, if it fits."""
        k, n = arguments.integer("k", k, 1), arguments.integer("n", n, 2, MAX_N)
        crc_bits, room = crc_named(crc).width, (len(points).bit_length() - 1) * n
        if k + crc_bits > room:
            with_crc = f" and the {crc_bits} bits of {crc}" if crc else ""
            raise ValueError(
                f"k = {k} payload bits{with_crc} do not fit: "
                f"n = {n} symbols of {len(points)} points hold {room} bits"
            )
        return cls(k, crc_bits, n, arguments.channel(channel))

    @property
    def data_bits(self) -> int:
        return self.k + self.crc_bits

    def noise_var(self, points: Points, ebn0_db: float) -> float:
        return noise_var_at(ebn0_db, self.k, self.n, points)

    def levels(self, labelled_points: Points, ebn0_db: float) -> list[Level]:
        priors = self.shaping.priors if self.shaping else None
        points = scaled(labelled_points, priors) if self.shaping else labelled_points
        return channel_of(points, self.noise_var(points, ebn0_db), priors, self.channel).levels

    def bit_errors(self, labelled_points: Points, ebn0_db: float) -> Errors:
        """`errors_on` the levels of a labelled constellation."""
        return self.errors_on(self.levels(labelled_points, ebn0_db))

    def errors_on(self, levels: list[Level]) -> Errors:
        """Each bit channel's error probability, or infinity where it cannot be used.

        Each level is shortened or punctured, whichever gives the better code. A shaped level is
        shortened.
        """
        shortened = self._evolved(levels, is_shortened=True)
        if self.shaping:
            shortened[-1, self.shaping.positions] = np.inf
        if self.n == transform_length(self.n):
            return shortened
        punctured = self._evolved(levels, is_shortened=False)
        if self.shaping:
            punctured[-1] = shortened[-1]
        mixed = shortened
        for _ in range(2):
            price = self.worst_data_error(mixed)
            gain = worth(punctured, price) - worth(shortened, price)
            mixed = np.where(gain[:, None] > 1e-6, punctured, shortened)
        return min((shortened, punctured, mixed), key=lambda errors: score(self.bler(errors)))

    def bler(self, errors: Errors) -> float:
        """That of the best code on these bit channels."""
        return bler_of(np.sort(errors, axis=None)[: self.data_bits])

    def worst_data_error(self, errors: Errors) -> float:
        """The error probability of the last bit channel that the best code uses."""
        return max(float(np.sort(errors, axis=None)[self.data_bits - 1]), NEGLIGIBLE)

    def best_bler(self, labelled_points: Points, ebn0_db: float) -> float:
        """The BLER of the best code for this Eb/N0."""
        return self.bler(self.bit_errors(labelled_points, ebn0_db))

    def threshold(
        self, labelled_points: Points, target: float, guess_db: float | None = None
    ) -> float:
        """The Eb/N0 at which the best code's BLER is `target`."""
        if guess_db is None:
            guess_db = rough_threshold(self.data_bits, self.n, labelled_points)
            guess_db += 10 * math.log10(self.data_bits / self.k)
        return threshold(lambda at: self.best_bler(labelled_points, at), target, guess_db)

    def code(
        self,
        points: Points,
        labeling: Labeling,
        crc: str | None,
        errors: Errors,
        dependent: int,
        data: NDArray[np.bool_] | None = None,
    ) -> Code:
        """With data on the best bit channels unless told, and dependent bits on the next best."""
        data = best_positions(errors, self.data_bits) if data is None else data
        frozen, shaping = ~data, self.shaping.positions if self.shaping else None
        if shaping is not None:
            frozen[-1] &= ~shaping
        free = np.where(frozen, errors, np.inf)
        free.flat[: np.argmax(data)] = np.inf
        linked = best_positions(free, min(dependent, int(np.isfinite(free).sum())))
        return Code(points, labeling, frozen, crc=crc, n=self.n, shaping=shaping, dependent=linked)

    def frozen(self, errors: Errors) -> NDArray[np.bool_]:
        """The mask of all but the best bit channels."""
        return ~best_positions(errors, self.data_bits)

    def _evolved(self, levels: list[Level], *, is_shortened: bool) -> Errors:
        evolve = partial(bit_error_probabilities, n=self.n, is_shortened=is_shortened)
        with ThreadPoolExecutor(len(levels)) as pool:
            errors = np.array(list((pool.map if self.n > _THREADED_N else map)(evolve, levels)))
        errors[:, slice(self.n, None) if is_shortened else slice(errors.shape[1] - self.n)] = np.inf
        return errors


def best_positions(errors: Errors, count: int) -> NDArray[np.bool_]:
    """The mask of the bit channels with the least errors.

    Ties go to the position with more ones, which has the heavier codewords, and then to the later
    level and position.
    """
    positions, ones = np.arange(errors.size), ones_of_positions(errors.shape).ravel()
    best = np.zeros(errors.size, bool)
    best[np.lexsort((-positions, -ones, score(errors).ravel()))[:count]] = True
    return best.reshape(errors.shape)


def ones_of_positions(shape: tuple[int, ...]) -> NDArray[np.int64]:
    """For each position of each level, its ones: the log2 of its codeword's weight."""
    stages = np.arange(shape[-1].bit_length() - 1)
    return np.broadcast_to(np.sum(np.arange(shape[-1]) >> stages[:, None] & 1, axis=0), shape)


def score(probability: float | Errors) -> Errors:
    """Its logarithm, rounded so that no machine's last digits decide a ranking."""
    return np.round(np.log(np.maximum(probability, 1e-300)), 4)


def worth(errors: Errors, price: float) -> Errors:
    """For each row, the data bits that it can carry, less one for every `price` of errors.

    With the worst data bit's error probability as the price, this is the Lagrangian of choosing
    the best code: the levels that are worth the most together give the least BLER.
    """
    return np.maximum(1 - errors / price, 0).sum(axis=-1)
