"""Prints what GNU Radio Companion would find, as JSON.

This is run as a script by GRC's own Python, which may be unable to import the rest of the package.
"""

import inspect
import json
import site
import sys
import sysconfig
from typing import Any


def describe_companion() -> dict[str, Any]:
    """Give the fields of an `installation.companion.Companion`, as this Python sees them."""
    from gnuradio import gr
    from gnuradio.grc.core.Config import Config

    # Later releases of GNU Radio 3.10 require the prefix, and earlier ones refuse it.
    needs_prefix = "install_prefix" in inspect.signature(Config).parameters
    prefix = {"install_prefix": gr.prefix()} if needs_prefix else {}
    config = Config(version=gr.version(), prefs=gr.prefs(), **prefix)
    # Later releases make the user's folder when asked for it, and search only folders that exist.
    user_block_folder = _user_block_folder(config)
    return {
        "python": sys.executable,
        "python_version": sysconfig.get_python_version(),
        "gnuradio_version": gr.version(),
        "block_folders": config.block_paths,
        "user_block_folder": user_block_folder,
        "site_folder": _site_folder(),
        **_try_package(),
    }


def _user_block_folder(config: Any) -> str:
    """Give the folder in which GRC looks for this user's own blocks."""
    if hasattr(config, "hier_block_lib_dir"):
        return config.hier_block_lib_dir
    # GNU Radio's main branch has dropped that setting.
    from gnuradio.grc.paths import get_state_directory

    return get_state_directory()


def _site_folder() -> str:
    """Give the folder in which this user can put a .pth file for this Python."""
    if site.ENABLE_USER_SITE:
        return site.getusersitepackages()
    return sysconfig.get_path("purelib")


def _try_package() -> dict[str, Any]:
    """Load all that a flowgraph needs of gr_pcm, and report its folder or the error."""
    try:
        import gr_pcm
        from gr_pcm import blocks, design  # noqa: F401

        gr_pcm.preset("paper")
    except Exception as error:
        return {"package": None, "import_error": str(error).strip().split("\n")[0]}
    return {"package": gr_pcm.__path__[0], "import_error": None}


if __name__ == "__main__":
    print(json.dumps(describe_companion()))
