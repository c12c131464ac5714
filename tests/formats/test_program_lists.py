"""Lists as MATLAB, Octave, NumPy, Python and C write them give their numbers, and no others."""

import numpy as np
import pytest

import gr_pcm
from gr_pcm.formats.number_table import parse_table

FROZEN = [0, 1, 2, 4]
MASK = [1, 1, 1, 0, 1, 0, 0, 0]
PAM = [-3, -1, 1, 3]
QPSK = [1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]


def rows(text):
    return [[cell.number for cell in row] for row in parse_table(text, whole_numbers=True).rows]


def numbers(text):
    return [number for row in rows(text) for number in row]


@pytest.fixture
def points(tmp_path):
    def load(text):
        (tmp_path / "points").write_text(text, encoding="utf-8")
        return gr_pcm.load_points(tmp_path / "points").tolist()

    return load


@pytest.mark.parametrize(
    "text",
    [
        ">> find(mask(1:8)) - 1\n\nans =\n\n     0     1     2     4\n\n>> ",
        "f =\n\n  1\u00d74 uint16 row vector\n\n   0   1   2   4\n",
        "f =\n\n  Columns 1 through 3\n\n   0   1   2\n\n  Column 4\n\n   4\n",
        "f =\n\n Columns 1 and 2:\n\n   0   1\n\n Columns 3 and 4:\n\n   2   4\n",
        "N = 8;\n%{\n7 6\n%}\nf = [0:2, ...\n 4].';\nK = 4;",
        "f = uint8([1 2 3 5]) - 1;",
        "# name: f\n# type: int32 matrix\n# ndims: 2\n 1 4\n  0\n  1\n  2\n  4\n",
        "[np.int64(0), np.int64(1), np.int64(2), np.int64(4)]",
        "In [7]: np.where(mask[0:8])\nOut[7]: (array([0, 1, 2, 4], dtype=uint16),)",
        "array([0, 1, 2, 4], shape=(4,), dtype='>i4')",
        "f: list[int] = np.array([0, 1,\n 2, 4], np.uint8).tolist()",
        "f = sort([0 1 2 4]);",
        "frozenset({0, 1, 2, 4})",
        "[*range(3), 4]",
        '{"frozen": [0, 1, 2, 4]}',
        "frozen bits: 0 1 2 4",
        "[1] 0 1\n[3] 2 4",
        "f[4]={0,1,2,4};",
        "#define K 4\nstatic const uint16_t f[8 - K] =\n{\n  0u, 1U, /* 3,\n 5, */ 2ul, 4 // 6\n};",
        "unsigned char f[1][4] PROGMEM = {{0x00, 0x01,\n 0b10, 0X4u}};\nconst int k = 4;",
        "constexpr std::array<int, 4> f{0, 1, 2, 4};",
        "std::vector<int> f = {0, 1, 2, 4};",
        "True positions\nMask 0x17\nTable for (n, k) = (8, 4)\nSee a/*.txt\n0 1 2 4",
    ],
)
def test_positions(text):
    assert numbers(text) == FROZEN


@pytest.mark.parametrize(
    "text",
    [
        str(np.array(MASK, bool)),
        repr(np.array(MASK, bool)),
        "[np.True_, np.True_, np.True_, np.False_,\n np.True_, np.False_, np.False_, np.False_]",
        "TRUE\nTRUE\nTRUE\nFALSE\nTRUE\nFALSE\nFALSE\nFALSE",
        "True True True False\n1 0 0 0",
        "bool is_frozen[8] = {true, true, true, false,\n true, false, false, false};",
        "ans =\n\n  1x8 logical array\n\n   1   1   1   0   1   0   0   0\n",
    ],
)
def test_masks(text):
    assert numbers(text) == MASK


@pytest.mark.parametrize(
    "text",
    [
        "m =\n Columns 1 through 3\n 1 2 3\n 5 6 7\n Column 4\n 4\n 8",
        "# name: m\n# type: uint8 matrix\n# ndims: 2\n 2 4\n 1\n 5\n 2\n 6\n 3\n 7\n 4\n 8\n",
        "level1 = [1:4];\nlevel2 = [5:8];",
    ],
)
def test_a_matrix_keeps_its_rows(text):
    assert rows(text) == [[1, 2, 3, 4], [5, 6, 7, 8]]


def test_a_scale_factor_gives_whole_positions():
    assert numbers("f =\n\n   1.0e+03 *\n\n    0    0.0070    1.0010") == [0, 7, 1001]


@pytest.mark.parametrize(
    "text",
    [
        "p =\n\n   1.0e+03 *\n\n  Columns 1 through 2\n -0.0030 -0.0010\n Columns 3 through 4\n"
        "0.0010 0.0030",
        "p = [-3 -1 ...\n 1 3];",
        "p = -3:2:3;",
        "[0 2 4 6]-3",
        "np.array([-6, -2, 2, 6]) / np.sqrt(4)",
        "range(-3, 4, 2)",
        "# name: p\n# type: double_range\n# base, limit, increment\n-3 3 2\n",
        "const float p[4] = {-3.0f, -1.f,\n 1e0F, 3.0f};",
        "const float p[4] = {\n  -3.0f, -1.0f, 1.0f,\n  3.0f\n};",
        ",0\n0,-3\n1,-1\n2,1\n3,3",
        "[0] -3\n[1] -1\n[2] 1\n[3] 3",
    ],
)
def test_real_points(points, text):
    assert points(text) == PAM


@pytest.mark.parametrize(
    "text",
    [
        "p =\n 1.0e-02 *\n Columns 1 through 3\n 100 + 100i -100 + 100i -100 - 100i\n"
        " Column 4\n 100 - 100i",
        repr(np.array(QPSK, np.complex64)),
        "[np.complex128(1+1j), np.complex128(-1+1j), np.complex128(-1-1j), np.complex128(1-1j)]",
        "float p[4][2] = {\n {1.f, 1.f}, {-1.f, 1.f},\n {-1.f, -1.f}, {1.f, -1.f}\n};",
        "float p[8] = {\n 1, 1,\n -1, 1,\n -1, -1,\n 1, -1\n};",
        "float complex p[] = {1.0f + 1.0f*I, -1.0f + 1.0f*I, -1.0f - 1.0f*I, 1.0f - 1.0f*I};",
        "std::vector<std::complex<float>> p = {std::complex<float>(1, 1), gr_complex(-1, 1),\n"
        "{-1, -1}, {1, -1}};",
        "# name: p\n# type: complex matrix\n# rows: 1\n# columns: 4\n (1,1) (-1,1) (-1,-1) (1,-1)",
    ],
)
def test_complex_points(points, text):
    assert points(text) == QPSK


@pytest.mark.parametrize("show", [str, repr])
@pytest.mark.parametrize("scale", [1, 0.5, 0.125, 0.015625, 1e9, 0.5 + 0.25j])
@pytest.mark.parametrize("count", [16, 64])
def test_numpy_may_wrap_a_vector_anywhere(points, count, scale, show):
    vector = np.arange(1 - count, count, 2) * scale
    assert points(show(vector)) == vector.tolist()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[-sqrt(2), sqrt(2)]", "line 1: '-sqrt' is not a number: formulas"),
        ("np.linspace(-1, 1)", "formulas"),
        ("p = [-pi, pi,\n 1, 2]", "line 1: '-pi' is not a number"),
        ("[1, 2] * 2", "formulas"),
        ("p = np.exp(1j * angles)", "formulas"),
        ("[1 2] / 0", "divided by zero"),
        ("[1 2], [3 4] + 1", "is not a number"),
        ("[16, 2]\n-1 1", "line 2: -1 is outside the brackets"),
        ("I = [1 -1]\nQ = [2 3]", "line 2: it holds several variables, I and Q"),
        ("Columns 3 through 4\n1 2\nColumns 5 through 6\n3 4", "line 1: numbers are missing"),
        ("Columns 1 through 3\n1 2\nColumns 4 through 5\n3 4", "line 1: numbers are missing"),
        ("# ndims: 2\n1 4\n1\n2", "line 2: the numbers below are not a matrix of this size"),
        ("0 -3\n1 -1\n2 1\n3 3", "could be an index or I"),
        ("float p[] = {\n -3, -1,\n 1, 3\n};", "line 2: these could be two real points"),
        ("{\n1, 2,\n0:3, 1:4}", "'0:3' is not a number"),
        ("[0:999999999]", "more than 1,048,576 numbers"),
        ("[0:0:3]", "'0:0:3' is not a number"),
        (repr(np.arange(2048)), "its middle left out"),
    ],
)
def test_what_could_be_misread_is_refused(points, text, cause):
    with pytest.raises(ValueError, match=cause):
        points(text)
