"""What GNU Radio Companion (GRC) sees. It may run in another Python than this one."""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from .shipped import PACKAGE, block_files, is_copy

HOW_TO_GET_GNURADIO = (
    "Get GNU Radio 3.10 with `sudo apt install gnuradio` or `conda install -c conda-forge "
    "gnuradio`. Then install gr-pcm in that conda environment, or in a virtual environment made "
    "with `/usr/bin/python3 -m venv --system-site-packages`"
)
_PROBE_TIMEOUT_SECONDS = 60
_MAX_SHEBANG_BYTES = 1024
_SHEBANG = re.compile(
    rb"""
    \#!
    (?: /bin/sh \n '''exec' [ ] "?      # a long path, or one with spaces, goes through a shell
      | \s* (?: \S*/env \s+ )?          # any other follows at once, or after /usr/bin/env
    )
    (?P<python> [^\n"]* python [\d.]* )
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Companion:
    """An installed GRC, as `flowgraphs/grc_probe.py` reports it.

    Attributes:
        python: The interpreter that it runs in.
        python_version: That interpreter's version, such as "3.11".
        gnuradio_version: The version of GNU Radio.
        block_folders: Where it looks for block definitions, in order.
        user_block_folder: The one of those that belongs to this user.
        site_folder: Where this user can put a .pth file for its Python.
        package: The folder of the gr_pcm that it imports, or None.
        import_error: Why it cannot import gr_pcm, or None.
    """

    python: str
    python_version: str
    gnuradio_version: str
    block_folders: list[str]
    user_block_folder: str
    site_folder: str
    package: str | None
    import_error: str | None

    @property
    def imports_this_package(self) -> bool:
        """Whether its gr_pcm is the one that is running, and not another copy."""
        return self.package is not None and Path(self.package).resolve() == PACKAGE

    def block_files(self) -> dict[str, Path]:
        """Find the definitions of our blocks that it loads, by file name. A later folder wins."""
        our_names = {path.name for path in block_files()}
        loaded = {}
        for folder in self.block_folders:
            for path in Path(folder).rglob("*pcm_*.yml"):
                if path.name in our_names:
                    loaded[path.name] = path
        return loaded

    def wrong_block_files(self) -> list[Path]:
        """List our block definitions that it lacks, or has in another version."""
        loaded = self.block_files()
        return [
            path
            for path in block_files()
            if path.name not in loaded or not is_copy(loaded[path.name], path)
        ]


def find_companion(*, as_from_a_menu: bool = False) -> Companion:
    """Ask GRC's own Python what it sees, or raise a ValueError if there is no GRC.

    It answers as if started from this shell, or with `as_from_a_menu`, as if started without this
    shell's PYTHONPATH and GRC_BLOCKS_PATH.
    """
    environment = dict(os.environ)
    if as_from_a_menu:
        environment.pop("PYTHONPATH", None)
        environment.pop("GRC_BLOCKS_PATH", None)

    pythons = [sys.executable]
    launchers_python = _python_of_launcher()
    if launchers_python and launchers_python != sys.executable:
        pythons.insert(0, launchers_python)

    script = (PACKAGE / "flowgraphs/grc_probe.py").read_text(encoding="utf-8")
    failures = []
    for python in pythons:
        try:
            probe = subprocess.run(
                [python, "-c", script],
                env=environment,
                # Python would import a gr_pcm that lay in the current folder.
                cwd=Path(sys.executable).anchor,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=_PROBE_TIMEOUT_SECONDS,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            failures.append(str(error))
            continue
        if probe.returncode == 0:
            return Companion(**json.loads(_last_line(probe.stdout)))
        failures.append(_last_line(probe.stderr))
    raise ValueError(f"GNU Radio Companion was not found ({failures[0]}). {HOW_TO_GET_GNURADIO}")


def _python_of_launcher() -> str | None:
    """Read which Python starts GRC. A GRC beside this Python comes before one on PATH."""
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    program = shutil.which("gnuradio-companion", path=folders) or shutil.which("grcc", path=folders)
    if program is None:
        return None
    with Path(program).open("rb") as file:
        shebang = _SHEBANG.match(file.read(_MAX_SHEBANG_BYTES))
    if shebang:
        return os.fsdecode(shebang["python"])
    # On Windows the launcher is a program, in a folder below that of its environment's Python.
    pythons = (folder / "python.exe" for folder in Path(program).parents)
    return next((str(python) for python in pythons if python.is_file()), None)


def _last_line(output: str) -> str:
    return output.strip().split("\n")[-1]
