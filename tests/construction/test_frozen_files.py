"""Frozen sets to and from other tools. The code throughout has k = 5 and n = 16."""

import numpy as np
import pytest

import gr_pcm

WORST_FIRST = np.array([0, 1, 2, 4, 8, 3, 5, 9, 6, 10, 12, 7, 11, 13, 14, 15])
DATA = np.sort(WORST_FIRST[-5:])
FROZEN = np.sort(WORST_FIRST[:-5])
REVERSED = np.array([0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15])


def listed(numbers, separator=" "):
    return separator.join(map(str, numbers))


@pytest.fixture
def data_positions(tmp_path):
    def load(text, reading="", k=5, n=16):
        (tmp_path / "frozen.txt").write_text(text)
        frozen = gr_pcm.load_frozen(tmp_path / "frozen.txt", k, n, reading=reading)
        return np.flatnonzero(~frozen).tolist()

    return load


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        (str(FROZEN.tolist()), "gr-fec"),
        (listed(FROZEN, ","), "natural"),
        (listed(FROZEN + 1, "\n"), "1-based, natural"),
        (listed(DATA + 1, ";"), "natural"),
        (listed(REVERSED[DATA]), "0-based,bit-reversed"),
        (listed(np.isin(np.arange(16), FROZEN).astype(int)), "natural"),
        (listed(WORST_FIRST), "5g"),
        (listed(WORST_FIRST[::-1] + 1), "natural"),
        (f"16\nawgn\n0.8\n{listed(WORST_FIRST[::-1])}\n", ""),
        (f"{{'positions': array({FROZEN.tolist()}), 'values': array([0, 0])}}", ""),
        ("Bhattacharyya parameters\n\n" + listed(1 - np.argsort(WORST_FIRST) / 16, "\n"), ""),
    ],
)
def test_each_form_gives_the_same_set(data_positions, text, reading):
    assert data_positions(text, reading) == DATA.tolist()


@pytest.mark.parametrize(
    ("n", "k", "expected"), [(8, 4, [3, 5, 6, 7]), (6, 3, [3, 4, 5]), (6, 2, [6, 7])]
)
def test_an_order_holds_shorter_codes(data_positions, n, k, expected):
    order = [0, 1, 2, 4, 8, 3, 5, 9, 6, 10, 12, 7, 11, 13, 14, 15]
    assert data_positions(listed(order), "5g", k, n) == expected


def test_a_rate_of_seven_sixteenths_is_the_last_to_be_punctured(data_positions):
    order = listed(range(64))
    assert data_positions(order, "5g", k=21, n=48) == list(range(43, 64))
    assert data_positions(order, "5g", k=22, n=48) == list(range(26, 48))


def test_a_table_of_ranks_may_be_set_in_columns(data_positions):
    order = [*WORST_FIRST, *range(16, 1024)]
    ranks_by_row = np.arange(1024).reshape(128, 8).T
    text = "\n".join(listed(f"{rank} {order[rank]}" for rank in row) for row in ranks_by_row)
    assert data_positions(text, "5g") == DATA.tolist()


@pytest.mark.parametrize(
    ("text", "k", "cause"),
    [
        ("7 11 13 14 15", 5, "more than one way.*0-based or 1-based"),
        ("0 1 2 3 4 5 6 8", 8, "more than one way.*frozen or data; natural or bit-reversed"),
        ("0 1 2", 5, "its 3 positions, from 0 to 2, are no frozen set"),
        ("0 1\n2 1", 5, "line 2: position 1 repeats line 1"),
        ("0 1\n2.5", 5, "line 2: 2.5 is not a position"),
        ("16\nawgn\n0.8\n15 14 x 3", 5, "line 4: 'x' is not a number"),
    ],
)
def test_doubt_and_damage_are_refused(data_positions, text, k, cause):
    with pytest.raises(ValueError, match=f"frozen.txt: .*{cause}"):
        data_positions(text, k=k)


@pytest.mark.parametrize("tool", ["gr-fec", "aff3ct"])
def test_an_export_comes_back_with_no_flag(tmp_path, tool):
    code = gr_pcm.design(112, 256, "2pam")
    gr_pcm.save_frozen(code, tmp_path / "set", tool)
    assert np.array_equal(gr_pcm.load_frozen(tmp_path / "set", 112, 256, crc="crc16"), code.frozen)
    with pytest.raises(ValueError, match="takes binary codes"):
        gr_pcm.save_frozen(gr_pcm.preset("paper"), tmp_path / "set", tool)
