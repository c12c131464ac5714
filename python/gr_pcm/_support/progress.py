"""How a long computation lets its caller show progress."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

# Given a loop's items and a few words on it, this yields the items. `tqdm` is one.
Progress = Callable[[Sequence[Any], str], Iterable[Any]]


def no_progress(items: Sequence[Any], _: str) -> Iterable[Any]:
    """Show nothing."""
    return items
