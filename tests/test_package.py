import gr_pcm
from references import ROOT, run_python

PACKAGE = ROOT / "python" / "gr_pcm"


def test_every_folder_is_packaged():
    listed = (ROOT / "pyproject.toml").read_text()
    folders = (path.parent.relative_to(PACKAGE.parent) for path in PACKAGE.rglob("__init__.py"))
    assert [folder for folder in folders if f'"{".".join(folder.parts)}"' not in listed] == []


def test_every_public_name_exists():
    assert [getattr(gr_pcm, name).__name__ for name in gr_pcm.__all__] == gr_pcm.__all__


def test_the_library_needs_neither_gnuradio_nor_a_writable_directory():
    script = """
import sys, tempfile
sys.modules["gnuradio"] = sys.modules["pmt"] = None
import gr_pcm
assert "numba" not in sys.modules

def refuse(*_, **__):
    raise PermissionError("read-only file system")

tempfile.TemporaryFile = refuse  # This is how numba tries a directory.
code = gr_pcm.design(8, 16, "4pam")
print(gr_pcm.Decoder(code).decode(code.modulate([1, 0] * 4), 0.01).bits)
from gr_pcm.polar.decoders.vector.decoder import _decode
print(_decode.stats.cache_path)
"""
    done = run_python("-c", script, XDG_CACHE_HOME="/dev/null")
    assert done.stdout == "[1 0 1 0 1 0 1 0]\nNone\n"


def test_the_subpackages_are_reachable_and_help_needs_no_gnuradio():
    script = """
import pydoc, sys
sys.modules["gnuradio"] = sys.modules["pmt"] = None
import gr_pcm
from gr_pcm import *
pydoc.render_doc(gr_pcm)
print(gr_pcm.modem.Receiver.__name__, gr_pcm.channels.Rician.__name__, Results.__name__)
"""
    assert run_python("-c", script).stdout == "Receiver Rician Results\n"


# Takes away what Windows lacks, once the libraries, which know which system this is, have loaded.
WITHOUT_POSIX = """
import enum, importlib.util, os, pkgutil, select, signal, socket, stat, subprocess, sys, warnings
import filelock, matplotlib.figure, numba, scipy.linalg, tqdm

has_gnuradio = importlib.util.find_spec("gnuradio") is not None
if has_gnuradio:
    from gnuradio import blocks, gr

for name in "resource", "fcntl", "termios", "pwd", "grp":
    sys.modules[name] = None
missing = "SIGHUP", "SIGKILL", "SIGPIPE", "SIGALRM", "SIGQUIT", "SIGUSR1"
kept = {number.name: number for number in signal.Signals if number.name not in missing}
signal.Signals = enum.IntEnum("Signals", kept)
for module, names in [
    (signal, [*missing, "pthread_sigmask", "setitimer"]),
    (os, ["fork", "sched_getaffinity", "set_blocking", "mkfifo", "pread", "pwrite"]),
    (select, ["poll", "epoll"]),
]:
    for name in names:
        delattr(module, name)

def for_sockets_only(function):
    def checked(first, *others, **keywords):
        for file in first if isinstance(first, list) else [first]:
            number = file if isinstance(file, int) else file.fileno()
            assert number == -1 or stat.S_ISSOCK(os.fstat(number).st_mode), function
        return function(first, *others, **keywords)
    return checked

select.select = for_sockets_only(select.select)
signal.set_wakeup_fd = for_sockets_only(signal.set_wakeup_fd)

def refuse_open_files(event, arguments):
    if event in ("os.rename", "os.remove") and str(arguments[0]).startswith(os.getcwd()):
        open_files = [os.path.realpath(entry) for entry in os.scandir("/proc/self/fd")]
        assert os.path.realpath(arguments[0]) not in open_files, (event, arguments)

sys.addaudithook(refuse_open_files)
warnings.filterwarnings("error", category=EncodingWarning, module="gr_pcm")

import gr_pcm
from gr_pcm.cli import main
for module in pkgutil.walk_packages(gr_pcm.__path__, "gr_pcm."):
    if has_gnuradio or not module.name.startswith(("gr_pcm.blocks", "gr_pcm.flowgraphs")):
        importlib.import_module(module.name)

lines = [
    "design --k 16 --n 32 --constellation 2pam -o code.json --export-gr-fec frozen.txt",
    "simulate --code code.json --ebn0 1 --errors 5 -o curve.json --csv curve.csv",
    "examples copies",
]
if has_gnuradio:
    lines += [
        "link code.json -o linked",
        "send code.json --to bursts.cf32",
        "receive --from bursts.cf32 -o received",
    ]
for line in lines:
    assert main(line.split()) == 0, line
"""


def test_nothing_needs_what_windows_lacks(tmp_path):
    run_python("-X", "warn_default_encoding", "-c", WITHOUT_POSIX, cwd=tmp_path)
    assert gr_pcm.load(tmp_path / "code.json").k == 16
    # This one cannot be taken away, since filelock needs it on Linux.
    assert [path for path in PACKAGE.rglob("*.py") if b"O_NONBLOCK" in path.read_bytes()] == []
