"""The caches of kernels and designs are keyed on just the sources that they depend on."""

import ast
import importlib.util
import shutil

import pytest

from gr_pcm._support.source_digest import source_digest, source_files
from references import ROOT

PACKAGE = ROOT / "python" / "gr_pcm"


def imported_files(path):
    """What Python's own parser finds a module to import from this package."""
    package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names = [module, *(f"{module}.{alias.name}" for alias in node.names)]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        files = (PACKAGE.parent / f"{name.replace('.', '/')}.py" for name in names)
        yield from (file for file in files if file.is_file())


def test_no_import_of_any_module_is_missed():
    # The probe is a script for another Python, so it cannot import relatively. It caches nothing.
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "flowgraphs/grc_probe.py"}:
        assert set(imported_files(path)) <= source_files(path), path


@pytest.mark.parametrize(
    ("edited", "is_recompiled"),
    [("cli/design.py", False), ("plots/curves.py", False), ("simd/lowering.py", True)],
)
def test_an_edit_recompiles_only_the_kernels_that_depend_on_it(
    tmp_path, monkeypatch, edited, is_recompiled
):
    copy = shutil.copytree(
        PACKAGE, tmp_path / "gr_pcm", ignore=shutil.ignore_patterns("*.nb?", "*.pyc")
    )
    with (copy / edited).open("a") as file:
        file.write("# An edit.\n")
    from gr_pcm.simulation.noise import _box_muller

    monkeypatch.setattr("gr_pcm._support.source_digest._PACKAGE", copy)
    digest = source_digest(str(copy / "simulation/noise.py"))
    assert (digest != _box_muller._cache._source_digest) == is_recompiled
