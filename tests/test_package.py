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
