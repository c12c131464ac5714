"""Build the reference pages from the docstrings, with pdoc. scripts/reference runs this."""

import argparse
import ast
import importlib
import inspect
import sys
import textwrap
import warnings
from functools import cached_property
from pathlib import Path

import pdoc
import pdoc.doc
import pdoc.render

MODULES = ["gr_pcm", "gr_pcm.channels", "gr_pcm.modem", "gr_pcm.blocks"]


class SourceText(str):
    """An annotation that a signature prints without quotes."""

    def __repr__(self) -> str:
        return str(self)


def load(module_name: str) -> pdoc.doc.Module:
    """Import a public module, and choose what its page shows."""
    module = importlib.import_module(module_name)
    # pdoc looks only in the module's dictionary, where a lazily imported name is not yet.
    vars(module).update({name: getattr(module, name) for name in module.__all__})

    page = pdoc.doc.Module.from_name(module_name)
    for function in page.functions:
        annotate_as_written(function)
    for cls in page.classes:
        # pdoc would leave out what a class inherits from a base that has no page of its own.
        cls.own_members = [member for member in cls.members.values() if is_shown(member, cls.obj)]
        cls.inherited_members = {}
        cls.bases = [base for base in cls.bases if is_public(base_name=base[1])]
        for member in cls.own_members:
            if member.kind == "function":
                annotate_as_written(member)
            else:
                descriptor = getattr(cls.obj, member.name)
                getter = descriptor.fget if isinstance(descriptor, property) else descriptor.func
                member.annotation = written_annotations(getter).get("return", pdoc.doc.empty)
    return page


def written_annotations(function: object) -> dict[str, SourceText]:
    """A function's annotations as its source has them. A generated constructor has no source."""
    try:
        source = inspect.getsource(function)
    except (OSError, TypeError):
        return {}
    (definition,) = ast.parse(textwrap.dedent(source)).body
    parameters = [node for node in ast.walk(definition.args) if isinstance(node, ast.arg)]
    nodes = {parameter.arg: parameter.annotation for parameter in parameters}
    nodes["return"] = definition.returns
    return {name: SourceText(ast.unparse(node).strip("'")) for name, node in nodes.items() if node}


def annotate_as_written(member: pdoc.doc.Function) -> None:
    """Show an alias such as `ArrayLike` by its name. pdoc would spell it out, over many lines."""
    annotations = written_annotations(member.obj)
    parameters = [
        parameter.replace(annotation=annotations.get(name, pdoc.doc.empty))
        for name, parameter in member.signature.parameters.items()
    ]
    returned = pdoc.doc.empty if member.name == "__init__" else annotations.get("return")
    member.signature = member.signature.replace(parameters=parameters, return_annotation=returned)


def is_public(base_name: str) -> bool:
    """Whether a base class is worth naming, because the reference describes it."""
    return any(base_name in importlib.import_module(name).__all__ for name in MODULES)


def is_shown(member: pdoc.doc.Doc, cls: type) -> bool:
    """Whether a member of a class is ours, and meant for its users."""
    defining_module, _ = member.taken_from
    if not defining_module.startswith("gr_pcm"):
        return False
    if member.name == "__init__":
        return not getattr(cls, "_is_protocol", False)  # A protocol cannot be constructed.
    if member.kind == "variable":
        # Plain attributes are described in the class's docstring.
        return isinstance(getattr(cls, member.name, None), property | cached_property)
    # A method such as `general_work` is there for GNU Radio to call.
    foreign_bases = [base for base in cls.__mro__ if base.__module__.startswith("gnuradio")]
    return not any(hasattr(base, member.name) for base in foreign_bases)


def missing_names(page: pdoc.doc.Module, folder: Path) -> list[str]:
    """The public names of a module that have no section on its page."""
    html = (folder / f"{page.fullname.replace('.', '/')}.html").read_text(encoding="utf-8")
    names = [name for name in page.obj.__all__ if f'<section id="{name}">' not in html]
    return [f"{page.fullname}.{name}" for name in names]


def main() -> None:
    """Write the pages, and exit with a message if anything is wrong with them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the pages go")
    folder = parser.parse_args().folder

    warnings.filterwarnings("error", module="pdoc")
    pdoc.render.configure(docformat="google", show_source=False)
    pages = [load(name) for name in MODULES]
    pdoc.pdoc(*MODULES, output_directory=folder)

    missing = [name for page in pages for name in missing_names(page, folder)]
    if missing:
        sys.exit(f"The reference lacks {', '.join(missing)}.")
    print(f"The reference is in {folder / 'index.html'}.")


if __name__ == "__main__":
    main()
