"""Several runs on one result file."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

import gr_pcm
from gr_pcm.simulation import file_lock, result_file

CODE = gr_pcm.Code("2pam", [0, 1], [1, 1, 1, 0])


@pytest.mark.parametrize("has_cache", [True, False])
def test_runs_that_save_at_the_same_moment_keep_each_others_points(
    tmp_path, monkeypatch, has_cache
):
    """Each waits a little between reading the file and writing it, for the other to get there."""
    if not has_cache:
        (tmp_path / "no folder").touch()
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "no folder"))
    (tmp_path / "link.json").symlink_to(tmp_path / "curve.json")
    write, meeting = result_file.write_document, threading.Barrier(2)

    def late_write(path, document):
        with suppress(threading.BrokenBarrierError):
            meeting.wait(0.2)
        write(path, document)

    monkeypatch.setattr(result_file, "write_document", late_write)
    with ThreadPoolExecutor(2) as pool:
        runs = [
            pool.submit(gr_pcm.simulate, CODE, ebn0_db, errors=5, output=tmp_path / name)
            for ebn0_db, name in ((1, "curve.json"), (2, "link.json"))
        ]
    for run in runs:
        run.result()
    stored = gr_pcm.load_results(tmp_path / "curve.json")
    assert stored.points == gr_pcm.simulate(CODE, [1, 2], errors=5).points
    assert len(stored.commands) == 2


def test_a_run_that_never_lets_go_is_named_and_not_waited_for(tmp_path, monkeypatch):
    monkeypatch.setattr(file_lock, "_MAX_WAIT_SECONDS", 0.05)
    path = tmp_path / "curve.json"
    with file_lock.exclusive_access(path), ThreadPoolExecutor(1) as pool:
        error = pool.submit(gr_pcm.simulate, CODE, 1, output=path).exception()
    assert "another run has been saving" in str(error)


@pytest.mark.usefixtures("empty_folder")
def test_standard_output_gets_one_document(capfd):
    results = gr_pcm.simulate(CODE, [1, 2], errors=5, output="-")
    assert list(Path().iterdir()) == []
    Path("piped.json").write_text(capfd.readouterr().out)
    assert gr_pcm.load_results("piped.json").points == results.points
