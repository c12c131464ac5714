"""`gr-pcm send --repair`, and `receive` after it."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from gr_pcm.cli import main
from gr_pcm.modem import Transmitter
from gr_pcm.packet import erasure_code

pytestmark = pytest.mark.usefixtures("empty_folder")


def run(line):
    return main(line.split())


def file_of(size):
    Path("sent").write_bytes(np.random.default_rng(0).bytes(size))
    return Path("sent").read_bytes()


def bursts_of(flags):
    """The bursts of a file that has only whole pieces of the usual size."""
    assert run(f"send sent --to all.cf32 {flags}") == 0
    return np.fromfile("all.cf32", np.complex64).reshape(-1, Transmitter().burst_length(1020))


def receive(bursts):
    bursts.tofile("some.cf32")
    return run("receive --from some.cf32 -o got")


def test_a_megabyte_arrives_with_a_tenth_of_the_packets_lost(capsys):
    content = file_of(10**6)
    assert run("send sent --to a.cs8 --repair 15 --esn0 12 --sps 2") == 0
    assert "in 1,007 packets and 152 repair packets\n" in capsys.readouterr().out

    transmitter = Transmitter(None, 2)
    lengths = [transmitter.burst_length(size) for size in [1020] * 1006 + [62] + [1020] * 152]
    samples = np.fromfile("a.cs8", np.int8).reshape(-1, 2)
    bursts = np.split(samples, np.cumsum(lengths)[:-1])
    lost = np.random.default_rng(1).choice(len(bursts), 116, replace=False)
    for index in lost:
        bursts[index][:] = 0
    samples.tofile("lossy.cs8")

    assert run("receive --from lossy.cs8 --sps 2 -o got") == 0
    assert Path("got").read_bytes() == content
    assert f"Repair packets gave {994 * (lost < 1006).sum():,} bytes" in capsys.readouterr().out


def test_the_files_own_bursts_come_first_and_each_repeat_has_the_repair_packets(capsys):
    content = file_of(5 * 994)
    plain = bursts_of("")
    assert np.array_equal(bursts_of("--repair 0"), plain)
    bursts = bursts_of("--repair 50% --repeat 2")
    assert "5 packets and 3 repair packets, 2 times\n" in capsys.readouterr().out
    assert (len(bursts), np.array_equal(bursts[:5], plain)) == (16, True)
    assert (receive(bursts[[1, 5, 12, 14, 15]]), Path("got").read_bytes()) == (0, content)


def test_too_few_packets_are_kept_and_the_report_says_how_many_more_are_needed(capsys):
    content = file_of(5 * 994)
    bursts = bursts_of("--repair 100")
    assert receive(bursts[[0, 5, 6]]) == 1
    said = "2 repair packets arrived, and the file needs at least 2 more packets of either kind\n"
    assert said in capsys.readouterr().out
    assert (receive(bursts[[3, 9]]), Path("got").read_bytes()) == (0, content)
    assert list(Path().glob("got.*")) == []


@pytest.mark.parametrize("size", [0, 1, 300])
def test_a_tiny_file_from_standard_input_survives_the_loss_of_its_packet(monkeypatch, size):
    content = file_of(size)
    with Path("sent").open("rb", buffering=0) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        assert run("send - --to a.cf32 --repair 15") == 0
    bursts = np.fromfile("a.cf32", np.complex64).reshape(2, -1)
    assert (receive(bursts[1]), Path("got").read_bytes()) == (0, content)


def test_without_the_library_both_ends_say_so_and_nothing_is_lost(monkeypatch, capsys):
    content = file_of(2 * 994)
    bursts = bursts_of("--repair 50")
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "raptorq", None)
        assert run("send sent --to b.cf32 --repair 50") == 2
        assert "--repair needs the library raptorq" in capsys.readouterr().err
        assert receive(bursts[1:]) == 1
        assert "pip install raptorq" in capsys.readouterr().out
    assert (receive(bursts[1]), Path("got").read_bytes()) == (0, content)


def test_a_long_decoding_is_not_taken_for_silence(monkeypatch):
    content = file_of(2 * 994)
    bursts = bursts_of("--repair 100")
    decode = erasure_code.decode
    attempts = []

    def fail_slowly_once(*arguments):
        attempts.append(arguments)
        if len(attempts) > 1:
            return decode(*arguments)
        time.sleep(3)
        return None

    monkeypatch.setattr(erasure_code, "decode", fail_slowly_once)
    # The silence keeps the last burst out of the buffers until the decoding has ended.
    np.concatenate([*bursts[1:3], np.zeros(500_000, np.complex64), bursts[3]]).tofile("a.cf32")
    with subprocess.Popen(["cat", "a.cf32"], stdout=subprocess.PIPE) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe.stdout)
        assert run("receive --from - --format cf32 -o got --timeout 2") == 0
    assert Path("got").read_bytes() == content


@pytest.mark.parametrize("percent", ["-1", "1001", "nan"])
def test_a_bad_share_is_named(capsys, percent):
    file_of(1)
    assert run(f"send sent --to a.cf32 --repair {percent}") == 2
    assert "--repair must be a finite number from 0 to 1000" in capsys.readouterr().err
    assert not Path("a.cf32").exists()
