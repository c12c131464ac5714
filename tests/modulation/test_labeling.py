from collections import Counter
from itertools import permutations

import numpy as np
import pytest

from gr_pcm.modulation.constellation import constellation_points
from gr_pcm.modulation.labeling import class_of, labeling_classes, labeling_of


def distances(points):
    return np.abs(points - points[:, None]) + np.diag([np.inf] * len(points))


def test_named_labelings_of_8pam():
    points = constellation_points("8pam")
    assert labeling_of(points, "gray").tolist() == [0, 1, 3, 2, 7, 6, 4, 5]
    assert labeling_of(points, "set-partition").tolist() == [0, 4, 2, 6, 1, 5, 3, 7]


def test_gray_neighbours_differ_in_one_bit_in_whatever_order_the_points_come():
    points = np.random.default_rng(0).permutation(constellation_points("64pam"))
    labels = np.argsort(points[labeling_of(points, "gray")])
    assert {int(step).bit_count() for step in labels[1:] ^ labels[:-1]} == {1}


@pytest.mark.parametrize("name", ["qpsk", "8psk", "32psk", "4qam", "16qam", "256qam"])
@pytest.mark.parametrize("turn", [1, np.exp(0.3j)])
def test_gray_neighbours_differ_in_one_bit_in_the_plane(name, turn):
    points = np.random.default_rng(0).permutation(constellation_points(name)) * turn
    gaps = distances(points[labeling_of(points, "gray")])
    assert {int(a ^ b).bit_count() for a, b in np.argwhere(gaps < 1.001 * gaps.min())} == {1}


@pytest.mark.parametrize(
    ("name", "squared_gains"),
    [("8psk", [1, 3.414, 6.828]), ("16qam", [1, 2, 4, 8]), ("32qam", [1, 2, 4, 8])],
)
def test_set_partitioning_has_ungerboecks_distances(name, squared_gains):
    points = constellation_points(name)
    labelled = points[labeling_of(points, "set-partition")]
    for depth, gain in enumerate(squared_gains):
        least = min(distances(subset).min() for subset in labelled.reshape(1 << depth, -1))
        assert (least / distances(points).min()) ** 2 == pytest.approx(gain, abs=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_irregular_points_get_the_split_with_the_greatest_distance(seed):
    points = np.random.default_rng(seed).normal(size=16).view(complex)

    def least(labeling):
        return min(distances(half).min() for half in points[list(labeling)].reshape(2, 4))

    best = max(map(least, labeling_classes(tuple(range(8)))))
    assert least(labeling_of(points, "set-partition")) == best


def test_every_labeling_of_8_points_is_in_one_of_315_classes():
    def canonical(labeling):
        half = len(labeling) // 2
        if not half:
            return labeling
        return sum(sorted([canonical(labeling[:half]), canonical(labeling[half:])]), ())

    classes = list(labeling_classes(tuple(range(8))))
    assert len(classes) == 315
    assert set(classes) == {canonical(labeling) for labeling in permutations(range(8))}
    assert set(Counter(map(class_of, permutations(range(8)))).items()) == {
        (c, 128) for c in classes
    }
