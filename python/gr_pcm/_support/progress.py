"""How a long computation lets its caller show progress."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

# A function that takes a loop's items and a description, and yields the items, as `tqdm` does.
Progress = Callable[[Sequence[Any], str], Iterable[Any]]


def no_progress(items: Sequence[Any], description: str) -> Iterable[Any]:
    """Pass the items on, and show nothing."""
    return items
