"""Every public name is documented well enough for the reference to be built from it."""

import importlib
import importlib.util
import inspect
import re
from functools import cached_property

import pytest

MODULES = ["gr_pcm", "gr_pcm.channels", "gr_pcm.modem"]
if importlib.util.find_spec("gnuradio"):
    MODULES.append("gr_pcm.blocks")
PUBLIC_NAMES = [
    (module, name) for module in MODULES for name in importlib.import_module(module).__all__
]


def is_ours(thing):
    return thing.__module__.startswith("gr_pcm")


def described_names(docstring):
    """The names that have an entry under `Args:` or `Attributes:`."""
    sections = re.findall(r"^(?:Args|Attributes):\n((?: .*\n|\n)+)", docstring + "\n", re.MULTILINE)
    return re.findall(r"^    \*{0,2}(\w+):\s+\S", "".join(sections), re.MULTILINE)


def parameter_names(thing):
    """The parameters that a user gives. A protocol has none, nor has a bare subclass of `list`."""
    if inspect.isclass(thing):
        constructors = {"__init__", "__new__"}
        has_ours = any(is_ours(base) and constructors & set(vars(base)) for base in thing.__mro__)
        if getattr(thing, "_is_protocol", False) or not has_ours:
            return []
    return list(inspect.signature(thing).parameters)


def public_members(cls):
    """The names of the public methods and properties that a class has from our own code."""
    kinds = (property, cached_property, classmethod, staticmethod)
    return {
        name
        for base in cls.__mro__
        if is_ours(base)
        for name, member in vars(base).items()
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, kinds))
    }


def documentation_gaps(thing):
    # Unlike `inspect.getdoc`, this does not let a class borrow the docstring of its base.
    docstring = inspect.cleandoc(thing.__doc__ or "")
    gaps = []
    if not re.search(r"^Examples:\n(?s:.*)>>> ", docstring, re.MULTILINE):
        gaps.append("an example")
    for name in parameter_names(thing):
        if name not in described_names(docstring):
            gaps.append(f"the parameter {name}")
    if inspect.isclass(thing):
        for name in sorted(public_members(thing)):
            if not getattr(thing, name).__doc__:
                gaps.append(f"a docstring for {name}")
    return gaps


@pytest.mark.parametrize(("module", "name"), PUBLIC_NAMES)
def test_a_public_name_has_its_parameters_its_members_and_an_example(module, name):
    gaps = documentation_gaps(getattr(importlib.import_module(module), name))
    assert not gaps, f"{module}.{name} lacks {', '.join(gaps)}"
