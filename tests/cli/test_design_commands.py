"""`gr-pcm design`, `labelings` and `show`."""

import json
import os
import signal
from pathlib import Path

import numpy as np
import pytest

import gr_pcm
from gr_pcm.cli import labelings, main
from references import run_python

pytestmark = pytest.mark.usefixtures("empty_folder")


def run(line):
    return main(line.split())


def test_design_is_the_librarys():
    flags = "--k 30 --n 40 --constellation QAM-16 --labeling Gray --crc 8 --list-size 4"
    assert run(f"design {flags} --ebn0 -1 -o code") == 0
    assert gr_pcm.load("code") == gr_pcm.design(30, 40, "16qam", "gray", "crc8", 4, -1)


def test_a_warning_is_one_line_in_words(capsys):
    assert run("design --k 30 --n 40 --crc none --dependent 8 --list-size 4 -o code") == 0
    (warning,) = capsys.readouterr().err.splitlines()
    assert warning.startswith("gr-pcm: warning: with no CRC")


def test_design_from_files():
    Path("points").write_text("0\n1\n3\n7\n")
    Path("frozen").write_text("0 1 2 4")
    flags = "--k 4 --n 4 --points points --labeling 0,2,1,3 --crc none --frozen frozen"
    assert run(f"design {flags} --frozen-as gr-fec -o code") == 0
    assert gr_pcm.load("code") == gr_pcm.Code(
        [0, 1, 3, 7], [0, 2, 1, 3], [[1, 1, 1, 0], [1, 0, 0, 0]]
    )


def test_show_describes_a_code_beside_its_limits(capsys):
    assert run("show paper") == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "labeling 0,4,2,6,1,5,3,7 (set-partition)" in lines
    assert "normal approximation 3.11 2.76" in lines


def test_a_channel_with_a_parameter_reaches_the_design_and_the_limits(capsys):
    assert run("design --k 64 --n 64 --constellation 4pam --channel Rician:4 -o code") == 0
    channel = gr_pcm.channels.Rician(4)
    assert gr_pcm.load("code") == gr_pcm.design(64, 64, "4pam", channel=channel)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "Eb/N0 in dB for a BLER of 1e-3 in Rician fading, K = 4:" in lines
    limits = [gr_pcm.shannon_limit(64, 64, on, channel=channel) for on in ("4pam", "gaussian")]
    assert "Shannon limit {:.2f} {:.2f}".format(*limits) in lines


@pytest.mark.parametrize(
    ("channel", "cause"),
    [("fog", "'rician:K_FACTOR'"), ("rician", "written as"), ("rician:-1", "k_factor must be")],
)
def test_a_bad_channel_is_named(capsys, channel, cause):
    with pytest.raises(SystemExit, match="2"):
        run(f"show paper --channel {channel}")
    assert cause in capsys.readouterr().err


def test_every_subcommand_has_help_that_needs_no_numba():
    script = """if True:
        import sys
        from gr_pcm.cli import command_parser
        for parser in command_parser()._subparsers._group_actions[0].choices.values():
            print(parser.format_help())
        assert "numba" not in sys.modules
    """
    assert "rician:K_FACTOR" in run_python("-c", script).stdout


@pytest.mark.parametrize(
    ("constellation", "name", "start"),
    [("8pam", "a.png", b"\x89PNG"), ("32apsk", "a.PDF", b"%PDF"), ("2pam", "a.svg", b"<?xml")],
)
def test_show_draws(constellation, name, start):
    gr_pcm.design(10, 50, constellation, "set-partition").save("code")
    assert run(f"show code --plot {name}") == 0
    assert Path(name).read_bytes().startswith(start)


def test_labelings_marks_the_named_ones_beyond_the_top(capsys):
    assert run("labelings --k 16 --n 16 --top 2 --plot ranking.svg") == 0
    printed = capsys.readouterr().out
    assert "exhaustive: all 315 classes" in printed
    assert "0,1,3,2,7,6,4,5  gray" in printed
    assert Path("ranking.svg").stat().st_size > 10_000


def test_labelings_as_json(capsys):
    assert run("labelings --k 64 --n 64 --constellation 4pam --ebn0 5 --json") == 0
    printed = json.loads(capsys.readouterr().out)
    expected = [one.bler for one in gr_pcm.rank_labelings(64, 64, "4pam", 5)]
    assert (printed["exhaustive"], [one["bler"] for one in printed["labelings"]]) == (
        True,
        expected,
    )


def test_ctrl_c_stops_a_search_and_leaves_no_file(monkeypatch, capsys):
    def interrupted(items, _):
        os.kill(os.getpid(), signal.SIGINT)
        return items

    monkeypatch.setattr(labelings, "progress", interrupted)
    assert run("labelings --constellation 16pam --plot ranking.png") == 130
    assert ("interrupted" in capsys.readouterr().err, list(Path().iterdir())) == (True, [])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("design --points points -o points", "would overwrite the input"),
        ("design --points points -o code", "points: line 3: the point 1 repeats line 1"),
        ("design --points absent -o code", "absent: No such file"),
        ("design --k 9999 -o code", "do not fit"),
        ("design -o nowhere/code", "No such file"),
        ("design --export-aff3ct set -o code", "takes binary codes"),
        ("design --constellation 2pam --export-gr-fec code -o ./code", "two outputs are both"),
        ("design --frozen-as 5g -o code", "--frozen"),
        ("labelings --top 0", "--top must be"),
        ("labelings --plot ranking.bmp", "ending of the figure"),
        ("show points", "not a code file"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(capsys, line, cause):
    np.savetxt("points", [1, 2, 1, 3])
    assert run(line) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["points"]
