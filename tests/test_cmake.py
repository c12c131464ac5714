import importlib.util
import os
import shutil
import subprocess
import sys

import pytest

from references import ROOT


@pytest.mark.skipif(
    not shutil.which("cmake") or not importlib.util.find_spec("gnuradio"),
    reason="needs CMake and GNU Radio",
)
def test_cmake_installs_a_working_package_and_registers_the_qa_tests(tmp_path):
    def run(*command, **options):
        return subprocess.check_output(command, cwd=tmp_path, text=True, **options)

    prefix = tmp_path / "prefix"
    settings = f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython3_EXECUTABLE={sys.executable}"
    run("cmake", "-S", ROOT, "-B", "build", *settings)
    run("cmake", "--install", "build")

    for path in (ROOT / "grc").iterdir():
        assert (prefix / "share/gnuradio/grc/blocks" / path.name).read_text() == path.read_text()
    (package,) = prefix.glob("lib/*/*/gr_pcm")
    environment = os.environ | {"PYTHONPATH": str(package.parent)}
    script = "import gr_pcm; print(gr_pcm.__file__, gr_pcm.preset('paper').k)"
    assert run(sys.executable, "-c", script, env=environment) == f"{package}/__init__.py 512\n"
    assert run(prefix / "bin/gr-pcm", "--version", env=environment).startswith("gr-pcm")
    assert "100% tests passed" in run("ctest", "--test-dir", "build", "-R", "qa_gr_fec")
    listed = run("ctest", "--test-dir", "build", "-N")
    assert all(path.stem in listed for path in ROOT.glob("tests/*/qa_*.py"))
