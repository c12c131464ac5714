"""Making GRC find the blocks and the package, with files in the user's own folders."""

import sys
from importlib.util import find_spec
from pathlib import Path

from .._support.whole_file import write_text
from .companion import Companion, find_companion
from .shipped import PACKAGE, block_files, copy_whole

_LINK = "gr-pcm.pth"
# Python runs such a line as it starts. Putting our folder on its path instead could hide the NumPy
# that GNU Radio was built against. So this finds our package first, and numba as a last resort.
_LINK_LINE = (
    "import sys, importlib.machinery as m; "
    "finder = lambda places, find=m.PathFinder.find_spec: type('gr_pcm_finder', (), {{'find_spec': "
    "staticmethod(lambda name, *_: find(name, [places[name]]) if name in places else None)}}); "
    "sys.meta_path.insert(0, finder({first!a})); sys.meta_path.append(finder({last!a}))\n"
)


def register() -> list[Path]:
    """Returns the files that had to be written."""
    companion, written = find_companion(as_from_a_menu=True), []
    if not companion.imports_this_package:
        written.append(_link_package(companion))
    for path in companion.wrong_block_files():
        written.append(Path(companion.user_block_folder, path.name))
        copy_whole(path, written[-1])
    return written


def unregister() -> list[Path]:
    """Returns the files that were removed."""
    companion = find_companion(as_from_a_menu=True)
    paths = [Path(companion.user_block_folder, path.name) for path in block_files()]
    present = [path for path in (*paths, Path(companion.site_folder, _LINK)) if path.is_file()]
    for path in present:
        path.unlink()
    return present


def _link_package(companion: Companion) -> Path:
    own_version = "{}.{}".format(*sys.version_info)
    # The package itself suits any Python, but numba is compiled for one.
    borrowed = ("numba", "llvmlite") if companion.python_version == own_version else ()
    specs = {name: find_spec(name) for name in borrowed}
    last = {name: str(Path(spec.origin or "").parents[1]) for name, spec in specs.items() if spec}
    link = Path(companion.site_folder, _LINK)
    link.parent.mkdir(parents=True, exist_ok=True)
    earlier = link.read_text() if link.is_file() else None
    write_text(link, _LINK_LINE.format(first={"gr_pcm": str(PACKAGE.parent)}, last=last))
    if error := find_companion(as_from_a_menu=True).import_error:
        if earlier is None:
            link.unlink()
        else:
            write_text(link, earlier)
        raise ValueError(
            f"GRC runs in {companion.python}, which cannot use this gr-pcm ({error}). Install it "
            f"in a virtual environment made with `{companion.python} -m venv "
            "--system-site-packages`, and run this again from there"
        )
    return link
