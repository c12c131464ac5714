from itertools import islice

import numpy as np
import pytest

import gr_pcm
from gr_pcm._support.progress import no_progress
from gr_pcm.analysis.outputs import joint_probabilities
from gr_pcm.construction.exhaustive_search import best_classes
from gr_pcm.construction.rate_table import UNITS
from gr_pcm.modulation.constellation import constellation_points
from gr_pcm.modulation.labeling import labeling_classes

# A convex gain, as polar codes have: it favours levels that are nearly useless or nearly perfect.
SQUARES = (np.arange(UNITS + 1, dtype=np.float32) / UNITS) ** 2


def test_the_papers_case():
    ranking = gr_pcm.rank_labelings(512, 512, "8pam")
    (gray,) = (one for one in ranking if one.name == "gray")
    assert (len(ranking), ranking.exhaustive, ranking[0].name) == (315, True, "set-partition")
    assert (ranking[0].bits, gray.labeling) == ((4, 88, 420), (0, 1, 3, 2, 7, 6, 4, 5))
    needed = ranking[0].required_ebn0_db, gray.required_ebn0_db
    assert needed == pytest.approx((5.32, 7.52), abs=0.05)


def test_at_a_given_ebn0_the_order_is_by_bler():
    ranking = gr_pcm.rank_labelings(20, 30, "4pam", 6.5, crc="crc6")
    assert [one.bler for one in ranking] == sorted(one.bler for one in ranking)
    for one in ranking:
        code = gr_pcm.design(20, 30, "4pam", one.labeling, "crc6", ebn0_db=6.5)
        assert one.bler == pytest.approx(gr_pcm.predict_bler(code, 6.5))
        assert one.capacities == gr_pcm.level_capacities("4pam", one.labeling, code.noise_var(6.5))


def test_beyond_16_points_the_search_is_quick_and_says_so():
    ranking = gr_pcm.rank_labelings(96, 32, "32qam")
    assert not ranking.exhaustive
    assert "set-partition" in [one.name for one in ranking]


def gain(name, labeling):
    return sum(capacity**2 for capacity in gr_pcm.level_capacities(name, labeling, 0.1))


def test_the_table_of_subsets_orders_classes_as_their_capacities_do():
    joint = joint_probabilities(constellation_points("8psk"), 0.1)
    gains = [gain("8psk", one) for one in best_classes(joint, SQUARES, 315, no_progress)]
    assert gains == pytest.approx(sorted(gains, reverse=True), abs=2e-3)
    assert len(gains) == 315


def test_16_points_fall_into_first_splits_that_cover_every_class():
    splits = []

    def first_split_only(items, _):
        splits.extend(items)
        return items[:1]

    joint = joint_probabilities(constellation_points("16pam"), 0.1)
    scored = best_classes(joint, SQUARES, 10**6, first_split_only)
    assert set(scored) == set(islice(labeling_classes(tuple(range(16))), 315 * 315))
    assert len(set(splits)) * len(scored) == 638_512_875
    assert gain("16pam", scored[0]) > gain("16pam", scored[50_000]) > gain("16pam", scored[-1])
