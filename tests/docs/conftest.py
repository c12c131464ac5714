"""Finds the examples in the docstrings and in the manual, and runs them.

A test that takes `source_file` or `page` gets each one that has examples. In a qa_*.py file those
are the ones that need GNU Radio, and in a test_*.py file all the others.
"""

import doctest
import importlib
import re

import pytest

from references import ROOT

PACKAGE = ROOT / "python" / "gr_pcm"
GNU_RADIO_FOLDERS = {"blocks", "flowgraphs"}
USES_GNU_RADIO = re.compile(r"(import|from) gnuradio|gr_pcm\.blocks[. ]")


def docstring_examples(source_file):
    return "\n".join(re.findall(r"^ *>>> (.*)", source_file.read_text(), re.MULTILINE))


def python_snippets(page):
    return "\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))


def pytest_generate_tests(metafunc):
    has_gnu_radio = metafunc.definition.path.name.startswith("qa_")

    def parametrize(name, paths, examples_of):
        chosen = []
        for path in sorted(paths):
            examples = examples_of(path)
            needs_gnu_radio = path.parent.name in GNU_RADIO_FOLDERS or bool(
                USES_GNU_RADIO.search(examples)
            )
            if examples and needs_gnu_radio == has_gnu_radio:
                chosen.append(path)
        metafunc.parametrize(name, chosen, ids=lambda path: str(path.relative_to(ROOT)))

    if "source_file" in metafunc.fixturenames:
        parametrize("source_file", PACKAGE.rglob("*.py"), docstring_examples)
    if "page" in metafunc.fixturenames:
        pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.md")]
        parametrize("page", pages, python_snippets)


@pytest.fixture
def doctest_results(source_file, empty_folder):
    """Runs the examples of a source file's docstrings."""
    name = ".".join(source_file.relative_to(PACKAGE.parent).with_suffix("").parts)
    return doctest.testmod(importlib.import_module(name.removesuffix(".__init__")))


@pytest.fixture
def page_program(page, empty_folder):
    """A page's snippets as one program, since each may use what an earlier one made."""
    return compile(python_snippets(page), f"<the snippets of {page.name}>", "exec")
