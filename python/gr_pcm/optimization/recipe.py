"""A candidate code, as the few numbers that the search varies."""

from dataclasses import dataclass

import numpy as np

from ..modulation.constellation import Points, constellation_points
from ..modulation.labeling import Labeling

_MAX_LEVELS = 8


@dataclass(frozen=True)
class Recipe:
    """The choices from which `SearchSpace` builds a code.

    Attributes:
        points: The constellation, before it is stretched.
        labeling: For each label, the index of its point.
        shaping_bits: The bits of the last level that are given up to probabilistic shaping.
        crc: The name of the CRC.
        dependent_bits: The number of dynamic frozen bits.
        stretch: Geometric shaping: the fraction by which the outermost points move outwards.
        design_offset_db: How far above the reference Eb/N0 each level's positions are ranked.
        row_weight_bonus: How much the log of a position's error probability is lowered for each
            doubling of its row's weight. It leans towards a Reed-Muller code, which suits a list.
        level_biases: For each level, the log of the factor by which its worst data bit may be
            worse than those of the others. A greater one moves data bits to that level.
    """

    points: tuple[complex, ...]
    labeling: Labeling
    shaping_bits: int
    crc: str
    dependent_bits: int = 64
    stretch: float = 0.0
    design_offset_db: float = 0.0
    row_weight_bonus: float = 0.0
    level_biases: tuple[float, ...] = (0.0,) * _MAX_LEVELS

    def stretched_points(self) -> Points:
        """The points, each moved outwards in proportion to its energy, and scaled again."""
        points = np.array(self.points)
        energies = points.real**2 + points.imag**2
        return constellation_points(points * (1 + self.stretch * energies / energies.max()))
