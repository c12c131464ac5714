"""The examples that run without GNU Radio. conftest.py finds them."""


def test_the_docstring_examples_give_what_they_show(doctest_results):
    assert doctest_results.attempted > 0
    assert doctest_results.failed == 0


def test_the_python_in_the_manual_runs(page_program):
    exec(page_program, {"__name__": "snippets"})
