"""JSON files as people save them give what the clean file gives."""

import json
import pprint

import pytest

import gr_pcm
from gr_pcm.formats.json_file import read_json
from references import ROOT

FORMS = {
    "a title": lambda text, _: f"Zoë's file, 2nd try\n\n=====\n{text}",
    "titles like JSON": lambda text, _: (
        f'/* c */\n# {{1}}\n[draft] "best"\nSee a/*.md\nc = {text}'.rstrip() + ";"
    ),
    "comments": lambda text, _: "% MATLAB\n" + text.replace(",\n", ", // it's {so}\n\n# and\n", 3),
    "a block comment": lambda text, _: f"/* a\n b */\n{text}",
    "a fence": lambda text, _: f"```json\n{text}```\n",
    "last commas": lambda text, _: text.replace("\n  ]", ",\n  ]").replace("\n}", ",\n}"),
    "python": lambda _, value: f"code = {pprint.pformat(value, width=10_000)}",
    "a word processor": lambda text, _: text.replace('"', "\u201d").replace("  ", "\u00a0 "),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["code-2.json", "result-1.json"])
def test_each_form(tmp_path, name, form, encoding):
    text = (ROOT / "tests/promises" / name).read_text()
    saved = FORMS[form](text, json.loads(text)).replace("\n", "\r\n")
    (tmp_path / "a 'b' é.json").write_bytes(saved.encode(encoding))
    assert read_json(tmp_path / "a 'b' é.json") == json.loads(text)


@pytest.mark.parametrize("label", ["Größe", "星座点" * 7, "Точки", "π/4 QPSK", "Łódź"])
def test_a_label_keeps_its_letters(tmp_path, label):
    stored = json.loads((ROOT / "tests/promises/result-1.json").read_text()) | {"label": label}
    (tmp_path / "given").write_bytes(json.dumps(stored, indent=2, ensure_ascii=False).encode())
    assert gr_pcm.load_results(tmp_path / "given").label == label


def test_text_inside_strings_stays_as_it_is(tmp_path):
    value = {"label": '50% # None // it\'s "True", ]', "n": None}
    for text in f"title\n{json.dumps(value)}", repr(value):
        (tmp_path / "given").write_text(text)
        assert read_json(tmp_path / "given") == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[" * 65 + "]" * 65, "nested more than 64 deep"),
        (" " * (5 << 20), "larger than 4 MiB"),
        ('{"n": ' + "9" * 5000 + "}", "5,000 digits"),
        ("title\n{'n': __import__('os').getpid()}", "line 2 column 7"),
    ],
    ids=range(4),
)
def test_limits_are_named_and_nothing_is_evaluated(tmp_path, text, cause):
    (tmp_path / "given").write_text(text)
    with pytest.raises(ValueError, match=cause):
        gr_pcm.load(tmp_path / "given")


def test_names_are_forgiving():
    loose = gr_pcm.design(9, 16, "PAM-4", "Set partition", "CRC-8", channel="AWGN")
    assert loose == gr_pcm.design(9, 16, "4pam", "set-partition", "crc8")
    assert loose.document()["crc"] == "crc8"


def test_whole_numbers_may_have_a_point(tmp_path):
    stored = ROOT / "tests/promises/code-1.json"
    (tmp_path / "given").write_text(json.dumps(json.loads(stored.read_text(), parse_int=float)))
    assert gr_pcm.load(tmp_path / "given") == gr_pcm.load(stored)


@pytest.mark.parametrize(
    "text",
    [
        "Ring\nname,Q,I,note\nA,-0.5,1.5,checked twice\n# a,b,c,d\nB,2,-1,\n",
        'I;Q;Bemerkung\r\n1,5;-0,5;"gut; sehr"\r\n;;\r\n-1;2;ok\r\n',
    ],
)
def test_named_columns_may_stand_beside_text(tmp_path, text):
    (tmp_path / "given").write_text(text)
    assert gr_pcm.load_points(tmp_path / "given").tolist() == [1.5 - 0.5j, -1 + 2j]


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("[0,25; 0,75; -0,35; -0,85]", [0.25, 0.75, -0.35, -0.85]),
        ("p = [1,5 2,5; 3,5 -4,5]", [1.5 + 2.5j, 3.5 - 4.5j]),
        ("[1,5; 2,5]", [1 + 5j, 2 + 5j]),
        ("point,amplitude\n0,-3\n1,3", [-3, 3]),
        ("k;level\n1;-0,5\n2;3", [-0.5, 3]),
        ("x,y\n0,-3\n1,3", [-3j, 1 + 3j]),
    ],
)
def test_mixed_forms_of_points(tmp_path, text, points):
    (tmp_path / "given").write_text(text)
    assert gr_pcm.load_points(tmp_path / "given").tolist() == points


@pytest.mark.parametrize("cell", ["2\u0130", "\u0131nf"])
def test_a_letter_that_only_looks_like_i_is_named_with_its_line(tmp_path, cell):
    (tmp_path / "given").write_text(f"1\n{cell}\n", encoding="utf-8")
    with pytest.raises(ValueError, match=f"line 2: '{cell}' is not a number"):
        gr_pcm.load_points(tmp_path / "given")
