"""Tables, progress bars and command lines on the terminal."""

import shlex
import subprocess
import sys
from collections.abc import Iterable, Sequence
from typing import Any


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Print rows of text with their columns lined up. A header is the first row, if any."""
    from tabulate import tabulate

    print(tabulate(rows, tablefmt="plain", disable_numparse=True))


def progress(items: Sequence[Any], description: str) -> Iterable[Any]:
    """Yield the items, with a progress bar if the loop takes a while and runs in a terminal."""
    from tqdm import tqdm

    return tqdm(items, description, leave=False, disable=None, delay=0.5)


def shell_line(words: Sequence[str]) -> str:
    """Join a command's words, quoted for this system's shell."""
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
