"""A file of points gives the same result however it was saved, or says what is wrong with it."""

import json

import pytest

from gr_pcm import load_points

REAL = [-1.5, -0.5, 0.5, 2]
COMPLEX = [1.5 - 0.5j, -1 + 2j, 0.25j, 3]
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.fixture
def loaded(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "points é.csv").write_bytes(text.encode(encoding))
        return load_points(tmp_path / "points é.csv").tolist()

    return load


@pytest.mark.parametrize(
    "text",
    [
        "-1.5\n-0.5\n0.5\n2\n",
        "-1,5\r\n-0,5\r\n0,5\r\n2",
        "My 4 levels\n\namplitude\n-1.5\n\n-.5 # inner\n+5e-1\n2.\n\n",
        "-1.5 -0.5\t0.5   2",
        "-1.5,-0.5,0.5,2",
        'level;remarks\n-1,5;outer\n-0,5;\n\n0,5;"good; very"\n2;ok\n',
        "-1,5;-0,5;0,5;2",
        "points = np.array([-1.5, -0.5,\n 0.5, 2], dtype=np.float32)",
        "% levels\np = [-1.5; -0.5; 0.5; 2];",
        "index,point\n0,-1.5\n1,-0.5\n2,0.5\n3,2",
        "\u22121.5\r\u22120.5\r0.5\r2",
        '"-1,5"\n"-0,5"\n"0,5"\n"2"',
    ],
)
def test_real_points(loaded, text):
    assert loaded(text) == REAL


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-0.5\n-1,2\n0,0.25\n3,0\n",
        "Title;;\n;;\nI;Q;\n1,5;-0,5;\n-1;2;\n0;0,25;\n3;0;\n",
        "1,5\t-0,5\n-1\t2\n0\t0,25\n3\t0",
        ",I,Q\n0,1.5,-0.5\n1,-1,2\n2,0,0.25\n3,3,0",
        "```\nQ,weight,I\n-0.5,1,1.5\n2,1,-1\n0.25,1,0\n0,1,3\n```",
        "imag,real\n-0.5,1.5,\n2,-1,\n0.25,0,\n0,3,",
        "1.5-0.5j\n-1+2j\n0.25j\n3",
        "1.5 - 0.5i  -1 + 2i  0 + 0.25i  3 + 0i",
        "1,5 - 0,5i\n-1 + 2i\n0,25i\n3",
        "[(1.5-0.5j), (-1+2j), 0.25j, (3+0j)]",
        "[[1.5, -0.5], [-1, 2], [0, 0.25], [3, 0]]",
        json.dumps([[1.5, -0.5], [-1, 2], [0, 0.25], [3, 0]], indent=2),
        "[1.5 -0.5\n -1 2\n 0 0.25\n 3 0]",
        "[1.5 -0.5; -1 2; 0 0.25; 3 0]",
    ],
)
def test_complex_points(loaded, text):
    assert loaded(text) == COMPLEX


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252", "cp850"])
def test_encodings(loaded, encoding):
    assert loaded("Größe für\r\n-1.5\r\n-0.5\r\n0.5\r\n2\r\n", encoding) == REAL


@pytest.mark.parametrize("ending", ["", "\n", "\r\n"])
@pytest.mark.parametrize("separator", [" ", ";", "\n", "\r\n"])
@pytest.mark.parametrize("points", [[-1, 1], [-3, -1, 1, 3]])
def test_a_very_short_file_keeps_its_minus_signs(loaded, points, separator, ending):
    text = separator.join(map(str, points)) + ending
    for encoding in UNICODE:
        for minus in "-", "\N{EN DASH}", "\N{MINUS SIGN}":
            assert loaded(text.replace("-", minus), encoding) == points
    assert loaded(text.replace("-", "\N{EN DASH}"), "cp1252") == points


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no numbers"),
        ("1\n2\n1\n3", "line 3: the point 1 repeats line 1"),
        ("x\n1\n2\n3", "lines 2 to 4 hold 3"),
        ("1\nnan\n3\n4", "line 2: a point is NaN"),
        ("1\n2\n3x\n4", "line 3: '3x' is not a number"),
        ("amplitude\n3-\n1-\n1\n3", "line 2: '3-' is not a number"),
        ("?3\n?1\n1\n3", "line 1: '.3' is not a number"),
        ("-3/2\n-1/2\n1\n3", "line 1: '-3/2' is not a number"),
        ("#DIV/0!\nn/a\n1\n3", "line 1: '#DIV/0!' is not a number$"),
        ("real,imag\n1,n/a\n2,n/a", "line 2: 'n/a' is not a number"),
        ("1\n(2)\n3\n4", "line 2: .2. may be negative"),
        ("1;#N/A\n3;4\n5;6", "line 1: '#N/A' is not a number"),
        ("1 2\n3\n4 5\n6 7", "line 2: the number of columns is 1"),
        ("5 2 3\n4 5 6", "line 1: the number of columns is 3"),
        ("1,5\n2,5\n3,5\n4,5", "line 1: '1,5' could be one number or two"),
        ("\0\1\2\3\xff", "not a text file"),
    ],
)
def test_a_bad_file_is_named_with_the_cause_and_the_line(loaded, text, cause):
    with pytest.raises(ValueError, match=f"points é.csv: .*{cause}"):
        loaded(text)
