"""Standard streams and pipes, and files that are written whole."""

import errno
import os
import sys
from pathlib import Path

import pytest

from gr_pcm._support import streams
from gr_pcm._support.whole_file import Draft, discard_drafts, whole_file, write_text
from gr_pcm.cli.preflight import check_outputs

pytestmark = pytest.mark.usefixtures("empty_folder")


def names():
    return sorted(path.name for path in Path().iterdir())


@pytest.mark.parametrize(
    ("name", "descriptor"),
    [
        ("-", 1),
        ("/dev/stdout", 1),
        ("/dev/stderr", 2),
        ("/dev/fd/2", 2),
        ("/proc/self/fd/1", 1),
        ("link", 1),
    ],
)
def test_a_log_that_the_shell_opened_is_appended_to(name, descriptor):
    Path("log").write_text("first ")
    Path("inner").symlink_to("/dev/stdout")
    Path("link").symlink_to("inner")
    saved = os.dup(descriptor)
    try:
        with Path("log").open("ab") as log:
            os.dup2(log.fileno(), descriptor)
        check_outputs([Path(name)], [])
        with pytest.raises(ValueError, match="would overwrite the input log"):
            check_outputs([Path(name)], ["log"])
        write_text(name, "second ")
        with Draft(name) as draft:
            draft.file.write(b"third")
            draft.keep_as(name)
    finally:
        os.dup2(saved, descriptor)
        os.close(saved)
    assert (Path("log").read_text(), names()) == ("first second third", ["inner", "link", "log"])


def test_outputs_that_clash_or_are_closed_are_refused(monkeypatch):
    with pytest.raises(ValueError, match="two outputs"):
        check_outputs([Path("-"), Path("/dev/stdout")], [])
    with pytest.raises(ValueError, match="not open"):
        check_outputs([Path("/dev/fd/987")], [])
    Path("input").touch()
    with Path("input").open() as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        with pytest.raises(ValueError, match="would overwrite the input"):
            check_outputs([Path("input")], ["-"])


def test_a_silent_pipe_holds_up_nothing(monkeypatch):
    read_end, write_end = os.pipe()
    with os.fdopen(read_end) as stdin, os.fdopen(write_end, "wb", buffering=0) as pipe:
        monkeypatch.setattr(sys, "stdin", stdin)
        with streams.polled_input("-") as blocks:
            assert [next(blocks), next(blocks)] == [b"", b""]
            pipe.write(b"late")
            assert next(filter(None, blocks)) == b"late"


def test_a_file_is_polled_whole_and_its_errors_show_at_once():
    Path("input").write_bytes(bytes(range(256)) * 4000)
    with streams.polled_input("input") as blocks:
        assert b"".join(blocks) == Path("input").read_bytes()
    with pytest.raises(IsADirectoryError), streams.polled_input("."):
        pass


@pytest.fixture
def _like_windows(monkeypatch):
    """Refuse to rename or delete a file that is open."""

    def guarded(method):
        def call(path, *arguments, **options):
            if path.resolve() in [link.resolve() for link in Path("/proc/self/fd").iterdir()]:
                raise PermissionError(errno.EACCES, "The file is in use")
            return method(path, *arguments, **options)

        return call

    for name in "replace", "unlink":
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))


@pytest.mark.usefixtures("_like_windows")
def test_no_open_file_is_renamed_or_deleted():
    write_text("kept", "old")
    write_text("kept", "new")
    with pytest.raises(KeyError), whole_file("kept"):
        raise KeyError
    with Draft("other"):
        discard_drafts()
        assert names() == ["kept"]
    assert Path("kept").read_text() == "new"
