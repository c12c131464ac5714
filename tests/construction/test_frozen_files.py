"""Frozen sets to and from other tools. The code throughout has k = 5 and n = 16."""

import itertools

import numpy as np
import pytest

import gr_pcm
from gr_pcm.construction.partial_order import follows_partial_order

WORST_FIRST = np.array([0, 1, 2, 4, 8, 3, 5, 9, 6, 10, 12, 7, 11, 13, 14, 15])
DATA = np.sort(WORST_FIRST[-5:])
FROZEN = np.sort(WORST_FIRST[:-5])
REVERSED = np.array([0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15])


def listed(numbers, separator=" "):
    return separator.join(map(str, numbers))


@pytest.fixture
def data_positions(tmp_path):
    def load(text, reading="", k=5, n=16, **options):
        (tmp_path / "frozen.txt").write_text(text)
        frozen = gr_pcm.load_frozen(tmp_path / "frozen.txt", k, n, reading=reading, **options)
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
        ("position,note\n" + listed(FROZEN, ",checked\n") + ",", ""),
        ("frozen,index\n" + listed((f"{i in FROZEN},{i}" for i in range(16)), "\n"), ""),
        (listed(WORST_FIRST + 1), "5g"),
        (listed(WORST_FIRST[::-1] + 1), "aff3ct"),
        ("% by Bhattacharyya bounds\n" + listed(WORST_FIRST), "5g"),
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
        ("7 10 13 14 15", 5, "more than one way.*0-based or 1-based"),
        ("0 1 2 3 4 5 6 12", 8, "more than one way.*frozen or data; natural or bit-reversed"),
        ("0 1 2", 5, "it lists 3 positions, from 0 to 2, but .* 5 data positions and 11 frozen"),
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


@pytest.mark.parametrize("base", [0, 1])
@pytest.mark.parametrize("order", [np.arange(16), REVERSED], ids=["natural", "bit-reversed"])
@pytest.mark.parametrize("kept", [slice(8), slice(8, None)], ids=["frozen", "data"])
def test_the_one_reading_that_gives_a_polar_code_is_taken(data_positions, kept, order, base):
    text = listed(np.sort(order[WORST_FIRST[kept]]) + base)
    assert data_positions(text, k=8) == sorted(WORST_FIRST[8:])


def test_a_shortened_code_is_not_taken_for_a_better_whole_one(data_positions):
    with pytest.raises(ValueError, match=r"more than one way.*0-based or 1-based"):
        data_positions("7 11 13 14 15", "natural", n=15)


def test_the_partial_order_is_that_of_the_leading_ones():
    # One position is no worse than another if it has as many ones in every prefix of its digits.
    ones = np.cumsum([[int(digit) for digit in f"{position:03b}"] for position in range(8)], axis=1)
    is_no_worse = (ones[:, None] >= ones[None, :]).all(axis=2)
    for mask in itertools.product([False, True], repeat=8):
        frozen = np.array(mask)
        assert follows_partial_order(frozen[None]) != is_no_worse[frozen][:, ~frozen].any()


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (listed(FROZEN), {"crc": "crc8"}, "CRC's 8 bits come on top of k.*--crc none"),
        (listed(FROZEN[1:]), {"crc": "crc16"}, "a CRC of 16 bits is more than the 16 bits"),
        (listed(FROZEN[1:]), {"crc": "crc8"}, "lists 10 positions.*13 data positions and 3 frozen"),
        (listed(FROZEN + 1), {"reading": "data"}, "not fit when read as data, but would as frozen"),
        (listed(WORST_FIRST + 1), {"reading": "0-based"}, "not fit when read as 0-based"),
        (listed(WORST_FIRST[::-1]), {"reading": "5g"}, "as worst-first, but would as best-first"),
        (listed(WORST_FIRST), {"n": 32}, "an order must rank at least 32"),
        (listed(DATA + 16), {}, "from 23 to 31, but n = 16 and m = 1 have only 16"),
        ("1 1 1 0 1 0 0 0", {}, "a mask of 8 positions, but the code has 16"),
        ("1 " * 9 + "0 " * 7, {}, "9 ones and 7 zeros, but .* 5 data positions and 11 frozen"),
        ("index,frozen\n" + listed(range(16), ",\n"), {}, "the column of positions is missing"),
        (listed(range(16), ",1\n"), {}, "line 16 has 1 number, but most have 2"),
        ("0 " * 16, {}, "0 ones and 16 zeros"),
        ("1 1\n1 0\n1 0\n0 0", {"k": 4, "n": 4, "m": 2}, "4 rows of 2.*transpose"),
        (listed(map(listed, enumerate(WORST_FIRST)), "\n"), {}, "either of its columns"),
    ],
)
def test_a_misfit_is_told_its_true_cause(data_positions, text, options, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        data_positions(text, **options)
    assert ("--crc" in str(refusal.value)) == ("--crc" in cause)


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("rank,position", WORST_FIRST),
        ("position,rank", np.argsort(WORST_FIRST)),
        (",0", WORST_FIRST),
        (",0", FROZEN),
        ("index,position", DATA),
        ("", FROZEN),
        ("", np.isin(np.arange(16), FROZEN)),
    ],
)
def test_a_column_that_counts_the_rows_is_no_part_of_the_list(data_positions, header, column):
    rows = [f"{index},{value}" for index, value in enumerate(column)]
    assert data_positions(listed([header, *rows], "\n")) == DATA.tolist()
