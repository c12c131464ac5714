"""What `install-blocks` lends to another Python. These tests are quick, and install nothing."""

import subprocess
import sys
import sysconfig
from types import SimpleNamespace

from gr_pcm.installation import registration


def run_with_hook(folder, script, python_version):
    """Run a Python that has no packages but those in the folder, and those that the hook lends."""
    companion = SimpleNamespace(python_version=python_version)
    (folder / "gr-pcm.pth").write_text(registration._pth_line(companion), encoding="ascii")
    start = f"import site; site.addsitedir({str(folder)!r})\n"
    return subprocess.check_output([sys.executable, "-I", "-S", "-c", start + script], text=True)


def test_libraries_are_lent_only_where_needed_and_numpy_never(tmp_path):
    (tmp_path / "gr_pcm.py").write_text("raise ImportError('an older gr-pcm')")
    (tmp_path / "platformdirs.py").write_text("owner = 'theirs'")
    script = """if True:
        import gr_pcm, charset_normalizer, platformdirs
        from importlib.util import find_spec
        print(platformdirs.owner, charset_normalizer.from_bytes(b"text").best())
        print(*(name for name in ("numba", "numpy") if find_spec(name)))
    """
    same_version = run_with_hook(tmp_path, script, sysconfig.get_python_version())
    assert same_version.split() == ["theirs", "text", "numba"]
    assert run_with_hook(tmp_path, script, "3.0").split() == ["theirs", "text"]


def test_compiled_code_beside_a_library_is_lent_with_it(tmp_path, monkeypatch):
    (tmp_path / "lent/library").mkdir(parents=True)
    (tmp_path / "lent/library/__init__.py").write_text("from a1b2__mypyc import answer")
    (tmp_path / "lent/a1b2__mypyc.py").write_text("answer = 42")
    monkeypatch.syspath_prepend(tmp_path / "lent")
    monkeypatch.setattr(registration, "_PORTABLE_LIBRARIES", ["library"])
    assert run_with_hook(tmp_path, "import library; print(library.answer)", "3.0") == "42\n"
