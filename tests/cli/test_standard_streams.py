"""Wherever a command takes a file, "-" is standard input or output."""

import json
import os
import sys
from pathlib import Path

import pytest

import gr_pcm
from gr_pcm.cli import main

pytestmark = pytest.mark.usefixtures("empty_folder")

DESIGN = "design --k 16 --n 32 --constellation 2pam --crc none"
SIMULATE = "simulate --code code.json --ebn0 0,1 --errors 5"


@pytest.fixture
def piped(capfdbinary, monkeypatch):
    """Runs a command with a pipe for its input, and gives its status, its output and its errors."""

    def run(line, content=b""):
        capfdbinary.readouterr()
        read_end, write_end = os.pipe()
        os.write(write_end, content)
        os.close(write_end)
        with os.fdopen(read_end) as stdin:
            monkeypatch.setattr(sys, "stdin", stdin)
            status = main(line.split())
        output, errors = capfdbinary.readouterr()
        return status, output, errors.decode()

    assert run(f"{DESIGN} -o code.json --export-gr-fec frozen.txt")[0] == 0
    assert run(f"{SIMULATE} -o curve.json")[0] == 0
    return run


@pytest.mark.parametrize(
    ("line", "name", "report"),
    [
        (f"{DESIGN} -o", "a.json", "Saved in standard output"),
        (f"{DESIGN} -o again.json --export-gr-fec", "a.txt", "Saved in again.json"),
        ("show code.json --export-aff3ct", "a.txt", "Shannon limit"),
        (f"{SIMULATE} -o curve.json --csv", "a.csv", "95% interval"),
        ("plot curve.json --no-limits -o", "a.png", "Eb/N0 for a BLER"),
    ],
)
def test_an_output_has_the_bytes_of_the_file_and_no_report(piped, line, name, report):
    assert piped(f"{line} {name}")[0] == 0
    status, output, errors = piped(f"{line} -")
    assert (status, output, report in errors) == (0, Path(name).read_bytes(), True)
    assert not Path("-").exists()


def test_a_result_file_is_written_once(piped):
    status, output, _ = piped(f"{SIMULATE} -o -")
    assert status == 0
    assert json.loads(output)["points"] == json.loads(Path("curve.json").read_text())["points"]


def test_a_code_and_a_result_file_are_read(piped):
    assert piped("show -", Path("code.json").read_bytes()) == piped("show code.json")
    assert piped("plot - --no-limits -o a.svg", Path("curve.json").read_bytes())[0] == 0
    assert gr_pcm.load_results("curve.json").label in Path("a.svg").read_text()


def test_points_and_a_frozen_set_are_read_once(piped):
    flags = "--k 16 --n 32 --crc none --frozen-as gr-fec -o again.json"
    frozen = Path("frozen.txt").read_bytes()
    Path("points.txt").write_text("-1\n1\n")
    for files, content in [
        ("- --frozen frozen.txt", b"-1\n1\n"),
        ("points.txt --frozen -", frozen),
    ]:
        assert piped(f"design {flags} --points {files}", content)[0] == 0
        assert (gr_pcm.load("again.json").frozen == gr_pcm.load("code.json").frozen).all()
        Path("again.json").unlink()


def test_a_file_can_still_be_named_with_a_dash(piped):
    assert piped(f"{DESIGN} -o ./-")[0] == 0
    assert Path("-").read_bytes() == Path("code.json").read_bytes()
    assert piped("show ./-") == piped("show code.json")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{SIMULATE} -o - --csv -", "-o and --csv cannot both go to standard output"),
        (f"{SIMULATE} -o - --csv /dev/stdout", "cannot both go to standard output"),
        ("labelings --json --plot -", "--plot and --json cannot both"),
        ("design --points - --frozen - -o a.json", "cannot both be standard input"),
        ("plot - - -o a.png", "cannot both be standard input"),
        ("link - --code - -o a", "FILE and --code cannot both be standard input"),
        ("paper -o -", "name a folder"),
        ("examples -", "name a folder"),
    ],
)
def test_what_one_stream_cannot_carry_is_refused(capfd, line, cause):
    try:
        status = main(line.split())
    except SystemExit as refusal:
        status = refusal.code
    output, errors = capfd.readouterr()
    assert (status, output, cause in errors, list(Path().iterdir())) == (2, "", True, [])


def test_a_figure_is_not_sent_to_a_terminal(monkeypatch, capfd):
    monkeypatch.setattr(os, "isatty", lambda _: True)
    assert main(["show", "paper", "--plot", "-"]) == 2
    assert "a terminal cannot show" in capfd.readouterr().err
