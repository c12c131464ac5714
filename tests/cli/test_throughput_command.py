"""`gr-pcm throughput`, and `plot --throughput`."""

import json
from pathlib import Path

import pytest

import gr_pcm
from gr_pcm.cli import main

pytestmark = pytest.mark.usefixtures("empty_folder")

SMALL = "throughput --code k128-n128 --frames 12"


def run(line):
    return main(line.split())


def test_the_counts_are_the_librarys_and_can_be_drawn_again(capsys):
    flags = "--channel rayleigh --max-transmissions 3 --list-size 4 --fixed-list --seed 5"
    line = f"{SMALL} --esn0 -2:6:8 {flags} -o counts.json --plot first.svg"
    assert run(line) == 0
    expected = gr_pcm.simulate_throughput(
        gr_pcm.preset("k128-n128"),
        [-2, 6],
        channel="rayleigh",
        frames=12,
        max_transmissions=3,
        list_size=4,
        adaptive=False,
        seed=5,
        command=f"gr-pcm {line}",
    )
    assert gr_pcm.load_throughput("counts.json") == expected
    rows = [row.split()[:3] for row in capsys.readouterr().out.splitlines()]
    assert ["6", "chase", f"{expected.throughput(expected.at(6, 'chase')):.3f}"] in rows

    assert run("plot --throughput counts.json -o second.svg") == 0
    assert Path("second.svg").read_text() == Path("first.svg").read_text()
    assert run("plot --throughput counts.json --ber -o third.svg") == 2
    assert "--ber does not go with --throughput" in capsys.readouterr().err


def test_the_table_stays_out_of_a_piped_file(capfd):
    assert run(f"{SMALL} --esn0 9 -o -") == 0
    output = capfd.readouterr()
    assert json.loads(output.out)["format"] == "gr-pcm throughput"
    assert "freezing" in output.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--esn0 1:2", "--esn0 must be a number"),
        ("--esn0 999", "--esn0 must be a finite number"),
        ("--esn0 3 --frames 0", "--frames must be"),
        ("--esn0 3 --max-transmissions 1e3", "--max-transmissions must be"),
        ("--esn0 3 --plot figure.bmp", "the ending of the figure"),
        ("--esn0 3 --plot counts.json", "two outputs"),
    ],
)
def test_bad_flags_are_refused_before_any_work(capsys, flags, message):
    assert run(f"{SMALL} -o counts.json {flags}") == 2
    assert message in capsys.readouterr().err
    assert list(Path().iterdir()) == []
