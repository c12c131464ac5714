"""Which of SoapySDR's drivers are installed, told from the names of their files.

Asking SoapySDR would load them, and some then search the network for radios.
"""

import os
from pathlib import Path

_MODULE_FOLDERS = ("lib*/SoapySDR/modules*", "lib/*/SoapySDR/modules*")
_MODULE_SUFFIXES = (".so", ".dll", ".dylib")
# A system's SoapySDR also loads the drivers that were built on the machine.
_SYSTEM_PREFIXES = (Path("/usr"), Path("/usr/local"))
# Where a driver's name in `soapy:driver=NAME` is not that of its file.
_DRIVER_NAMES = {"lms7": "lime"}


def soapy_drivers(gnuradio_prefix: Path) -> list[str]:
    """The names of the drivers that a GNU Radio installed under this prefix would find."""
    names = set()
    for folder in _module_folders(gnuradio_prefix):
        for file in folder.glob("*"):
            if file.suffix in _MODULE_SUFFIXES:
                # A file's name is like libHackRFSupport.so.
                name = file.stem.lower().removeprefix("lib").removesuffix("support")
                names.add(_DRIVER_NAMES.get(name, name))
    return sorted(names)


def _module_folders(gnuradio_prefix: Path) -> list[Path]:
    """The folders in which SoapySDR looks, with those that its environment variables name."""
    root = Path(os.environ.get("SOAPY_SDR_ROOT") or gnuradio_prefix)
    prefixes = _SYSTEM_PREFIXES if root in _SYSTEM_PREFIXES else (root,)
    folders: list[Path] = []
    for prefix in prefixes:
        for pattern in _MODULE_FOLDERS:
            folders += prefix.glob(pattern)
    plugin_path = os.environ.get("SOAPY_SDR_PLUGIN_PATH", "")
    return folders + [Path(folder) for folder in plugin_path.split(os.pathsep) if folder]
