"""Designing BIPCM: which bit of the label each output of the kernel takes, and what is frozen."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import permutations
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..analysis.densities import bicm_levels
from ..analysis.level import Level, polar_step
from ..analysis.threshold import rough_threshold, threshold
from ..construction.design_point import DesignPoint
from ..construction.frame import FrameSpec
from ..construction.labeling_search import TARGET_BLER
from ..construction.positions import Errors
from ..modulation.constellation import Points
from ..polar.multilevel import transform_length

# For each output of the kernel, the bit of the label that it is sent on.
Assignment = tuple[int, ...]
BitChannel = TypeVar("BitChannel")

# For up to 16 points, this is every assignment that differs from the others.
_SHORTLIST = 12


def design_bipcm(
    labelled_points: Points, frame: FrameSpec, design_point: DesignPoint
) -> tuple[Assignment, NDArray[np.bool_]]:
    """The best assignment for SC decoding, and its frozen mask at the design point."""
    guess_db = round(rough_threshold(frame.data_bits, frame.n, labelled_points), 2)

    @cache
    def label_bits(ebn0_db: float) -> list[Level]:
        noise_var = frame.noise_var(labelled_points, ebn0_db)
        return bicm_levels(labelled_points, noise_var, frame.fading)

    def bit_errors(assignment: Assignment, ebn0_db: float) -> Errors:
        outputs = [label_bits(ebn0_db)[bit] for bit in assignment]
        return frame.errors_on(_kernel_inputs(outputs, polar_step))

    def threshold_db(assignment: Assignment, target_bler: float = TARGET_BLER) -> float:
        def bler_at(ebn0_db: float) -> float:
            return frame.bler(bit_errors(assignment, ebn0_db))

        return round(threshold(bler_at, target_bler, guess_db), 4)

    best = min(_shortlist(label_bits(guess_db)), key=threshold_db)
    ebn0_db = design_point.ebn0_db
    if ebn0_db is None:
        ebn0_db = round(threshold_db(best, design_point.sc_bler), 2)
    return best, ~frame.data_positions(bit_errors(best, ebn0_db))


def _kernel_inputs(
    outputs: Sequence[BitChannel],
    step: Callable[[BitChannel, BitChannel], tuple[BitChannel, BitChannel]],
) -> list[BitChannel]:
    """The channels of the kernel's inputs, given those of its outputs.

    The kernel is a polar transform, shortened to this length. `step` turns two channels into the
    worse and the better one.
    """
    if len(outputs) == 1:
        return list(outputs)
    half = transform_length(len(outputs)) // 2
    pairs = [step(first, second) for first, second in zip(outputs[:half], outputs[half:])]
    unpaired = outputs[len(pairs) : half]  # Their partners are shortened, and so known.
    worse = [pair[0] for pair in pairs]
    better = [pair[1] for pair in pairs]
    return _kernel_inputs([*worse, *unpaired], step) + _kernel_inputs(better, step)


def _shortlist(label_bits: list[Level]) -> list[Assignment]:
    """The assignments that would polarise erasure channels of these capacities the most."""
    by_spread: dict[float, Assignment] = {}
    for assignment in permutations(range(len(label_bits))):
        capacities = [round(label_bits[bit].capacity, 6) for bit in assignment]
        inputs = _kernel_inputs(capacities, _erasure_step)
        # This is 0 if every input is useless or perfect.
        spread = round(sum(capacity * (1 - capacity) for capacity in inputs), 9)
        by_spread.setdefault(spread, assignment)
    return [by_spread[spread] for spread in sorted(by_spread)[:_SHORTLIST]]


def _erasure_step(first: float, second: float) -> tuple[float, float]:
    """The capacities that a polar step makes of two binary erasure channels."""
    return first * second, first + second - first * second
