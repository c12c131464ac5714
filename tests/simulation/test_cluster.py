"""A real Dask scheduler and two worker processes, on loopback."""

import json
import subprocess
import sys
from contextlib import ExitStack

import pytest

import gr_pcm
from gr_pcm.simulation import workers
from references import wait_until

distributed = pytest.importorskip("distributed")
CODE = gr_pcm.design(64, 64, "4pam", crc=None)


@pytest.fixture
def cluster(tmp_path):
    """Its address, its scheduler and its workers."""

    def started(*words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *words, *local]
        process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
        stack.callback(process.kill)
        return process

    with ExitStack() as stack:
        scheduler, note = started("scheduler", "--port=0", "--scheduler-file=at"), tmp_path / "at"
        wait_until(lambda: note.exists() and note.read_text().endswith("}"))
        address = json.loads(note.read_text())["address"]
        own = [started("worker", address, "--nthreads=1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, scheduler, own


def test_the_counts_survive_one_worker_and_the_file_survives_all(cluster, tmp_path, monkeypatch):
    def killing(process):
        return lambda point, _: point.frame_errors > 100 and process.kill()

    address, scheduler, (first, second) = cluster
    short = gr_pcm.preset("k128-n128")
    on_cluster = gr_pcm.simulate_throughput(short, 3, frames=40, scheduler=address)
    assert on_cluster.points == gr_pcm.simulate_throughput(short, 3, frames=40).points

    run = {"list_size": 1, "errors": 400, "output": tmp_path / "result.json"}
    found = gr_pcm.simulate(CODE, 5, scheduler=address, on_progress=killing(first), **run)
    assert first.poll() is not None
    assert found.points == gr_pcm.simulate(CODE, 5, list_size=1, errors=400).points

    monkeypatch.setattr(workers, "_EMPTY_SECONDS", 2)
    with pytest.raises(OSError, match="no workers"):
        gr_pcm.simulate(CODE, 5.5, scheduler=address, on_progress=killing(second), **run)
    assert 100 < gr_pcm.load_results(run["output"]).at(5.5).frame_errors < 400

    scheduler.kill()
    scheduler.wait()
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 1)
    with pytest.raises(OSError, match="connect"):
        gr_pcm.simulate(CODE, 5.5, scheduler=address, **run)
