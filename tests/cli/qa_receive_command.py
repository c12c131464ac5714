"""`gr-pcm receive`, on recordings as people have them, and when things go wrong."""

import os
import signal
import sys
import threading
import wave
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

from gr_pcm.cli import main
from gr_pcm.formats import recording
from gr_pcm.modem import Transmitter
from gr_pcm.packet.file_packets import OutgoingFile

pytestmark = pytest.mark.usefixtures("empty_folder")

CONTENT = np.random.default_rng(0).bytes(5 * 994)


def run(line):
    return main(line.split())


@pytest.fixture(scope="module")
def bursts(tmp_path_factory):
    """The five bursts of CONTENT, and then one of another file."""
    path = tmp_path_factory.mktemp("sent") / "sent"
    packets = []
    for content in CONTENT, CONTENT[::-1]:
        path.write_bytes(content)
        with path.open("rb") as file:
            packets += OutgoingFile(file)
    transmitter = Transmitter()
    return np.array([transmitter.burst(packet) for packet in packets[:6]])


def as_cu8(samples):
    return np.rint(samples.view(np.float32) * 127 + 127.5).astype(np.uint8).tobytes()


def names():
    return sorted(path.name for path in Path().iterdir())


@pytest.fixture
def pipe(monkeypatch):
    """The end at which to write to standard input."""
    read_end, write_end = os.pipe()
    with os.fdopen(read_end) as stdin, os.fdopen(write_end, "wb") as writer:
        monkeypatch.setattr(sys, "stdin", stdin)
        yield writer


def test_gqrx_is_read_as_its_name_says(capsys, bursts):
    name = "gqrx_20240102_030405_433920000_2400000_fc.raw"
    bursts[:5].tofile(name)
    assert (run(f"receive --from {name} -o got"), Path("got").read_bytes()) == (0, CONTENT)
    said = "as cf32, as its name says, at 2,400,000 samples a second, around 433.92 MHz\n"
    assert said in capsys.readouterr().out


def test_a_wav_file_is_read_and_its_rate_is_compared(capsys, bursts):
    with wave.open("a.wav", "wb") as file:
        file.setparams((2, 1, 2_048_000, 0, "NONE", ""))
        file.writeframes(as_cu8(bursts[:5]))
    assert run("receive --from a.wav -o got --rate 1M") == 0
    assert Path("got").read_bytes() == CONTENT
    assert "--rate 1000000 is taken, though its WAV header says 2048000" in capsys.readouterr().out


def test_bytes_from_a_pipe_that_never_ends(capsys, bursts, pipe):
    def write():
        pipe.write(as_cu8(bursts[:5]) + bytes([128]) * 40_000)
        pipe.flush()

    writer = threading.Thread(target=write)
    writer.start()
    assert (run("receive --from - -o got --timeout 30"), Path("got").read_bytes()) == (0, CONTENT)
    writer.join()
    assert "Reading standard input as cu8, which it looks like" in capsys.readouterr().out


def test_a_file_may_be_called_by_a_hyphen(bursts):
    bursts[:5].tofile("a.cf32")
    assert (run("receive --from a.cf32 -o ./-"), Path("-").read_bytes()) == (0, CONTENT)
    assert run("send ./- --to b.cf32") == run("receive --from b.cf32 -o got") == 0
    assert Path("got").read_bytes() == CONTENT


@pytest.mark.usefixtures("pipe")
def test_a_silent_pipe_times_out(capsys):
    assert (run("receive --from - -o got --timeout 0.1"), names()) == (1, [])
    assert "No samples came from standard input" in capsys.readouterr().out


def test_a_wrong_format_is_pointed_out(capsys, bursts):
    Path("a.cs8").write_bytes(as_cu8(bursts[0]))
    assert run("receive --from a.cs8 -o got") == 1
    assert "read as cs8, but they look like cu8: try --format cu8" in capsys.readouterr().out


@pytest.mark.parametrize("is_detached", [False, True])
def test_what_the_file_meta_sink_writes(is_detached):
    samples = np.random.default_rng(0).normal(size=2000).astype(np.float32).view(np.complex64)
    tags = [
        gr.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))
        for offset, key, value in [(0, "rx_freq", 433e6), (450, "note", "odd size!")]
    ]
    sink = blocks.file_meta_sink(
        8, "a.dat", 2.4e6, 1, blocks.GR_FILE_FLOAT, True, 300, pmt.make_dict(), is_detached
    )
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_c(samples, tags=tags), sink)
    flowgraph.run()
    sink.set_unbuffered(True)
    sink.close()
    del flowgraph, sink

    def read(name):
        with recording.reading(Path(name)) as chunks:
            assert (chunks.rate, chunks.frequency) == (2.4e6, 433e6)
            return np.concatenate([samples[:0], *chunks])

    assert np.array_equal(read("a.dat"), samples)
    if is_detached:
        assert np.array_equal(read("a.dat.hdr"), samples)
        assert run("receive --from a.dat -o a.dat.hdr") == 2
        return
    # A sink that is killed leaves its last segment's size at 0, and may end anywhere.
    content = Path("a.dat").read_bytes()
    at = content.rindex(b"bytes\x0b") + 6
    content = content[:at] + bytes(8) + content[at + 8 :]
    for end in range(len(content), 200, -131):
        Path("a.dat").write_bytes(content[:end])
        held = sum(sample.tobytes() in content[:end] for sample in samples)
        assert np.array_equal(read("a.dat"), samples[:held])


def test_a_second_run_fills_the_gaps_of_the_first(capsys, bursts):
    Path("got").write_text("old")
    bursts[[0, 1, 2, 3]].tofile("some.cf32")
    bursts[[5, 4]].tofile("rest.cf32")
    assert run("receive --from some.cf32 -o got") == 1
    assert Path("got.partial").read_bytes() == CONTENT[:3976] + bytes(994)
    assert "  bytes 3976 to 4969\n" in capsys.readouterr().out
    assert Path("got").read_text() == "old"

    assert (run("receive --from rest.cf32 -o got"), Path("got").read_bytes()) == (0, CONTENT)
    assert "1 packet did not belong to this file\n3,976 bytes came" in capsys.readouterr().out
    assert names() == ["got", "rest.cf32", "some.cf32"]


def test_a_full_disk_keeps_what_has_arrived(capsys, bursts):
    resource = pytest.importorskip("resource")
    bursts[:5].tofile("all.cf32")
    bursts[3:5].tofile("rest.cf32")
    assert run("receive --from rest.cf32 -o compiled") == 1
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN
    resource.setrlimit(resource.RLIMIT_FSIZE, (3500, limits[1]))
    try:
        status = run("receive --from all.cf32 -o got")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 2
    assert "2,982 of 4,970 bytes are in got.partial" in capsys.readouterr().out
    assert (run("receive --from rest.cf32 -o got"), Path("got").read_bytes()) == (0, CONTENT)


def test_a_log_is_appended_to_and_a_failure_leaves_nothing(bursts):
    bursts[:5].tofile("all.cf32")
    bursts[:2].tofile("some.cf32")
    Path("log").write_bytes(b"earlier\n")
    with Path("log").open("ab") as log:
        assert run(f"receive --from some.cf32 -o /dev/fd/{log.fileno()}") == 1
        assert run(f"receive --from all.cf32 -o /dev/fd/{log.fileno()}") == 0
    assert Path("log").read_bytes() == b"earlier\n" + CONTENT
    assert names() == ["all.cf32", "log", "some.cf32"]


def test_the_dataset_that_metadata_names_is_not_overwritten(capsys, bursts):
    bursts[:5].tofile("samples")
    metadata = '{"global": {"core:datatype": "cf32_le", "core:dataset": "samples"}}'
    Path("a.sigmf-meta").write_text(metadata)
    assert run("receive --from a.sigmf-meta -o samples") == 2
    assert "would overwrite the input samples" in capsys.readouterr().err


def test_the_format_flag_overrules_a_name(capsys, bursts):
    Path("a.cs8").write_bytes(as_cu8(bursts[:5]))
    assert run("receive --from a.cs8 -o got --format cu8") == 0
    assert Path("got").read_bytes() == CONTENT
    assert "--format cu8 is taken, though its name says cs8" in capsys.readouterr().out
