"""Lets another Python import a few named modules from this environment, and no others.

Putting the environment's folder on that Python's path could hide the NumPy that GNU Radio was
built against. `install-blocks` copies the text of this file into a .pth file, which that Python
runs each time it starts. So it imports nothing of gr_pcm, and nothing slow.
"""

import sys
from importlib.machinery import ModuleSpec, PathFinder


class GrPcmFinder:
    """Finds each top-level module that `folders` names, in the folder that is given for it."""

    def __init__(self, folders: dict[str, str]) -> None:
        self._folders = folders

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        """Locate a module for the import system, or give None to leave it to the next finder."""
        if name not in self._folders:
            return None
        return PathFinder.find_spec(name, [self._folders[name]])


def install(preferred: dict[str, str], last_resort: dict[str, str]) -> None:
    """Look for some modules before Python's own path, and for others only after it."""
    sys.meta_path.insert(0, GrPcmFinder(preferred))
    sys.meta_path.append(GrPcmFinder(last_resort))
