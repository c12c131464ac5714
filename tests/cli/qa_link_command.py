import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gr_pcm
from gr_pcm.cli import main
from references import ROOT, wait_until

pytestmark = pytest.mark.usefixtures("empty_folder")


def link(tmp_path, content, *options):
    (tmp_path / "sent é.bin").write_bytes(content)
    status = main(["link", "sent é.bin", "-o", "received", *options])
    return status, (tmp_path / "received").read_bytes()


def random_bytes(count):
    return np.random.default_rng(0).bytes(count)


@pytest.mark.parametrize("size", [0, 1, 63, 64, 65, 65_536, 200_001])
def test_any_length_arrives(tmp_path, capsys, size):
    assert link(tmp_path, random_bytes(size)) == (0, random_bytes(size))
    assert re.search(rf"^frames +{-(-size // 64):,}$", capsys.readouterr().out, re.MULTILINE)


@pytest.mark.parametrize("k", [1, 13])
def test_frames_need_not_be_whole_bytes(tmp_path, k):
    gr_pcm.design(k, 32, "4pam").save("code.json")
    options = "--code", "code.json", "--ebn0", "25", "--list-size", "3"
    assert link(tmp_path, random_bytes(1001), *options) == (0, random_bytes(1001))


@pytest.mark.parametrize("byte", [b"\0", b"\xff"])
def test_any_content_has_the_symbol_error_rate_of_theory(tmp_path, capsys, byte):
    assert link(tmp_path, byte * 100_000) == (0, byte * 100_000)
    percent = re.search(r"raw symbol errors +([\d.]+)%", capsys.readouterr().out)[1]
    # 2 (1 - 1/8) Q(d / 2 sigma), with d^2 = 4/21 and sigma^2 = 1 / (2 sqrt(10))
    assert float(percent) == pytest.approx(51.0, abs=0.2)


@pytest.mark.parametrize(("crc", "ebn0_db"), [("crc16", "3.5"), (None, "3.8"), ("crc16", "0")])
def test_damage_is_found_and_located_with_or_without_a_crc(tmp_path, capsys, crc, ebn0_db):
    gr_pcm.design(labeling="set-partition", crc=crc).save("code.json")
    sent = random_bytes(16_000)
    status, received = link(tmp_path, sent, "--code", "code.json", "--ebn0", ebn0_db)
    damaged = np.flatnonzero(np.frombuffer(sent, np.uint8) != np.frombuffer(received, np.uint8))
    report = capsys.readouterr().out
    assert status == 1
    assert f"\n{len(damaged):,} bytes of received are damaged" in report
    ranges = [tuple(map(int, pair)) for pair in re.findall(r"bytes (\d+) to (\d+)", report)]
    assert np.isin(ranges, damaged).all()
    assert all(any(first <= at <= last for first, last in ranges) for at in damaged)


def test_the_seed_sets_the_noise(tmp_path):
    first, again, other = (
        link(tmp_path, bytes(5000), "--ebn0", "2", "--seed", seed) for seed in ("1", "1", "2")
    )
    assert first == again != other


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing -o out", "missing: No such file"),
        (". -o out", "Is a directory"),
        ("in -o .", "Is a directory"),
        ("in -o nowhere/out", "nowhere/out: No such file"),
        ("in -o ./in", "overwrite the input"),
        ("in -o /dev/full", "No space left"),
        ("in -o out --code in", "in: not a code file"),
        ("in -o out --list-size 0", "list_size"),
        ("in -o out --ebn0 nan", "ebn0_db"),
        ("in -o out --seed -1", "seed"),
    ],
)
def test_bad_input_exits_2_and_leaves_nothing_behind(tmp_path, capsys, arguments, cause):
    (tmp_path / "in").write_bytes(bytes(100_000))
    assert main(["link", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err
    assert {path.name: path.stat().st_size for path in tmp_path.iterdir()} == {"in": 100_000}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_link_keeps_the_old_output(tmp_path, number):
    (tmp_path / "out").write_text("old")
    command = [sys.executable, "-m", "gr_pcm", "link", "/dev/zero", "-o", "out"]
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        try:
            wait_until(lambda: any(path.stat().st_size for path in tmp_path.glob(".*.part")))
            process.send_signal(number)
            assert process.wait(30) == 130
        finally:
            process.kill()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "old"}


def test_a_piped_file_arrives_in_memory_that_does_not_grow_with_it(tmp_path):
    gr_pcm.design(900, 1024, "2pam").save("code.json")
    command = [
        sys.executable,
        "-m",
        "gr_pcm",
        "link",
        "-",
        "-o",
        "-",
        "--code=code.json",
        "--ebn0=12",
    ]
    megabyte = random_bytes(10**6)

    def memory_after(megabytes):
        for _ in range(megabytes):
            process.stdin.write(megabyte)
        status = Path(f"/proc/{process.pid}/status").read_text()
        return [int(re.search(rf"{name}:\s+(\d+)", status)[1]) / 1e3 for name in ("VmRSS", "VmHWM")]

    with (
        Path("out").open("wb") as output,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output) as process,
    ):
        early, _ = memory_after(2)
        late, peak = memory_after(14)
    assert (process.returncode, Path("out").read_bytes()) == (0, 16 * megabyte)
    assert peak < 500
    # To keep the file would take 14 MB more. Buffers that are touched for the first time take 3.
    assert late - early < 11


def test_one_byte_is_no_plural(tmp_path, capsys):
    assert link(tmp_path, b"x") == (0, b"x")
    assert link(tmp_path, b"x", "--ebn0", "-10")[0] == 1
    assert "1 bytes" not in capsys.readouterr().out


def test_the_demo_sends_its_file(tmp_path):
    (tmp_path / "a note").write_text("hello")
    for arguments in ([], ["a note"]):
        done = subprocess.run([ROOT / "scripts/demo", *arguments], capture_output=True, text=True)
        assert (done.returncode, "arrived intact" in done.stdout) == (0, True), done.stderr
    assert (ROOT / "build/demo/a note").read_text() == "hello"
    (ROOT / "build/demo/a note").unlink()
