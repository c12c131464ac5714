from itertools import permutations

import numpy as np
import pytest

from gr_pcm.modulation.constellation import NAMES, constellation_points
from gr_pcm.modulation.labeling import labeling_classes, labeling_of


@pytest.mark.parametrize("name", NAMES)
def test_pam_ascends_evenly_with_energy_one(name):
    points = constellation_points(name)
    assert len(points) == int(name[:-3])
    assert np.diff(points) == pytest.approx(np.sqrt(12 / (len(points) ** 2 - 1)))
    assert np.mean(points**2) == pytest.approx(1)


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_own_points_are_scaled_but_neither_centred_nor_reordered(unit):
    points = constellation_points(np.array([3, 0, 1, 2]) * unit)
    assert points == pytest.approx(np.array([3, 0, 1, 2]) / 3.5**0.5)


def test_named_labelings_of_8pam():
    points = constellation_points("8pam")
    assert labeling_of(points, "gray").tolist() == [0, 1, 3, 2, 7, 6, 4, 5]
    assert labeling_of(points, "set-partition").tolist() == [0, 4, 2, 6, 1, 5, 3, 7]


def test_gray_neighbours_differ_in_one_bit_in_whatever_order_the_points_come():
    points = np.random.default_rng(0).permutation(constellation_points("64pam"))
    labels = np.argsort(points[labeling_of(points, "gray")])
    assert {int(step).bit_count() for step in labels[1:] ^ labels[:-1]} == {1}


def test_every_labeling_of_8_points_is_in_one_of_315_classes():
    def canonical(labeling):
        half = len(labeling) // 2
        if not half:
            return labeling
        return sum(sorted([canonical(labeling[:half]), canonical(labeling[half:])]), ())

    classes = list(labeling_classes(tuple(range(8))))
    assert len(classes) == 315
    assert set(classes) == {canonical(labeling) for labeling in permutations(range(8))}
