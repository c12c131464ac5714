import doctest
import importlib
import re

import pytest

from references import ROOT

PACKAGE = ROOT / "python" / "gr_pcm"
WITH_EXAMPLES = [path for path in sorted(PACKAGE.rglob("*.py")) if ">>>" in path.read_text()]


@pytest.mark.parametrize("path", WITH_EXAMPLES, ids=lambda path: str(path.relative_to(PACKAGE)))
def test_docstring_examples(path, empty_folder):
    name = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
    result = doctest.testmod(importlib.import_module(name.removesuffix(".__init__")))
    assert (result.failed, result.attempted > 0) == (0, True)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/simulation.md", "docs/radios.md"]
)
def test_python_in_the_docs_runs(tmp_path, page):
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert snippets
    run_python("-c", "\n".join(snippets), cwd=tmp_path)


def test_links_in_the_docs_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "examples/README.md"]:
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                assert anchor in [one.replace(" ", "-") for one in headings], (page, anchor)
