"""Tables and progress bars on the terminal."""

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
