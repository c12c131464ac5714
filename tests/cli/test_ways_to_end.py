"""How the command ends when memory runs out, and when Ctrl-C comes early."""

import errno
import re
import resource
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest

from gr_pcm.cli import main, presets
from references import run_python

pytestmark = pytest.mark.usefixtures("empty_folder")

# Presses Ctrl-C when the module that the first argument names is imported.
INTERRUPT_AT_IMPORT = """
import signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == sys.argv[1]:
            signal.raise_signal(signal.SIGINT)

sys.meta_path.insert(0, Interrupter())
from gr_pcm.cli import main
sys.exit(main(["presets"]))
"""


@contextmanager
def little_memory(spare_megabytes):
    used = int(re.search(r"VmSize:\s+(\d+)", Path("/proc/self/status").read_text())[1]) << 10
    limits = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (used + (spare_megabytes << 20), limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, limits)


def run_that_raises(monkeypatch, error):
    def fail(_):
        raise error

    monkeypatch.setattr(presets, "run", fail)
    return main(["presets"])


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        OSError(errno.ENOMEM, "Cannot allocate memory"),
        OSError("Could not find/load shared object file"),
        ImportError("libopenblas.so: failed to map segment from shared object"),
        ValueError("link needs GNU Radio, and importing it fails: std::bad_alloc"),
        RuntimeError("can't start new thread"),
        SystemError("error return without exception set"),
    ],
    ids=repr,
)
def test_each_form_of_a_lack_of_memory_is_named(monkeypatch, capsys, error):
    with little_memory(200):
        assert run_that_raises(monkeypatch, error) == 2
    assert capsys.readouterr().err.startswith("gr-pcm: out of memory")


def test_memory_is_not_blamed_for_other_faults(monkeypatch, capsys):
    with pytest.raises(RuntimeError, match="a bug"):
        run_that_raises(monkeypatch, RuntimeError("a bug"))
    assert run_that_raises(monkeypatch, ImportError("failed to map segment")) == 2
    with little_memory(200):
        assert main(["show", "absent.json"]) == 2
        assert run_that_raises(monkeypatch, ValueError("k must be positive")) == 2
    assert "memory" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("megabytes", "line"), [(100, "show paper"), (320, "show paper"), (375, "link a -o b")]
)
def test_a_real_limit_ends_in_one_line(megabytes, line):
    script = f"""if True:
        import resource, sys
        resource.setrlimit(resource.RLIMIT_AS, ({megabytes} << 20, {megabytes} << 20))
        from gr_pcm.cli import main
        sys.exit(main())
    """
    done = run_python("-c", script, *line.split(), check=False)
    assert done.returncode == 2
    assert re.fullmatch("gr-pcm: out of memory.*\n", done.stderr)


# NumPy's compiled core imports datetime, and turns any failure of that into an ImportError.
@pytest.mark.parametrize("module", ["argparse", "gr_pcm.cli.simulate", "datetime"])
def test_ctrl_c_during_an_import_is_an_interruption(module):
    done = run_python("-c", INTERRUPT_AT_IMPORT, module, check=False)
    assert (done.returncode, done.stderr) == (130, "gr-pcm: interrupted\n")


def test_the_callers_signal_handlers_come_back(monkeypatch):
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    assert run_that_raises(monkeypatch, ValueError()) == 2
    assert [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)] == handlers
