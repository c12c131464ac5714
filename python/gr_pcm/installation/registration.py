"""Making GRC find the blocks and the package, with files in the user's own folders."""

import inspect
import sysconfig
from importlib.util import find_spec
from pathlib import Path

from .._support.whole_file import write_text
from . import import_hook
from .companion import Companion, find_companion
from .shipped import PACKAGE, block_files, copy_whole

_PTH_NAME = "gr-pcm.pth"
# What the presets, the design and the blocks import, beside NumPy. GRC's Python borrows from this
# environment those that it lacks. The compiled ones suit only this version of Python.
_PORTABLE_LIBRARIES = ("lazy_loader", "packaging", "platformdirs", "charset_normalizer")
_COMPILED_LIBRARIES = ("numba", "llvmlite", "scipy")


def register() -> list[Path]:
    """Give GRC whichever of the package and the blocks it lacks, and list the files written."""
    companion = find_companion(as_from_a_menu=True)
    written = []
    if not companion.imports_this_package:
        written.append(_link_package(companion))
    for original in companion.wrong_block_files():
        copy = Path(companion.user_block_folder, original.name)
        copy_whole(original, copy)
        written.append(copy)
    return written


def unregister() -> list[Path]:
    """Remove all that `register` may have written, and list the files removed."""
    companion = find_companion(as_from_a_menu=True)
    paths = [Path(companion.user_block_folder, path.name) for path in block_files()]
    paths.append(Path(companion.site_folder, _PTH_NAME))
    present = [path for path in paths if path.is_file()]
    for path in present:
        path.unlink()
    return present


def _link_package(companion: Companion) -> Path:
    """Write the .pth file that lets GRC's Python import this package. Undo that if it fails."""
    pth_file = Path(companion.site_folder, _PTH_NAME)
    pth_file.parent.mkdir(parents=True, exist_ok=True)
    previous_text = pth_file.read_text(encoding="utf-8") if pth_file.is_file() else None
    write_text(pth_file, _pth_line(companion))

    error = find_companion(as_from_a_menu=True).import_error
    if not error:
        return pth_file
    if previous_text is None:
        pth_file.unlink()
    else:
        write_text(pth_file, previous_text)
    raise ValueError(
        f"GRC runs in {companion.python}, which cannot use this gr-pcm ({error}). Install it "
        f"in a virtual environment made with `{companion.python} -m venv "
        "--system-site-packages`, and run this again from there"
    )


def _pth_line(companion: Companion) -> str:
    """Pack the import hook into one line. Python runs a .pth line that begins with "import"."""
    package = {"gr_pcm": str(PACKAGE.parent)}
    libraries = _library_folders(companion)
    program = f"{inspect.getsource(import_hook)}\ninstall({package!a}, {libraries!a})"
    return f"import sys; exec({program!a}, {{}})\n"


def _library_folders(companion: Companion) -> dict[str, str]:
    """Map each module that GRC's Python may borrow to the folder that holds it."""
    names = list(_PORTABLE_LIBRARIES)
    if companion.python_version == sysconfig.get_python_version():
        names += _COMPILED_LIBRARIES

    folders = {}
    for name in names:
        spec = find_spec(name)
        if spec is None or spec.origin is None:
            continue
        site_folder = Path(spec.origin).parent.parent
        folders[name] = str(site_folder)
        # Some wheels of charset-normalizer keep their compiled code in a module beside the package.
        for extension in site_folder.glob("*__mypyc.*"):
            module_name = extension.name.partition(".")[0]
            folders[module_name] = str(site_folder)
    return folders
