"""How much memory is left, to be asked before calling code that would crash without it."""

import mmap


def has_room(megabytes: int) -> bool:
    """Whether this much memory can be reserved. It is never touched, so this takes no time."""
    try:
        mmap.mmap(-1, megabytes << 20).close()
    except (OSError, MemoryError):
        return False
    return True


def require_room(megabytes: int, purpose: str) -> None:
    """Raise a MemoryError unless this much memory can be reserved."""
    if not has_room(megabytes):
        raise MemoryError(f"out of memory: it takes {megabytes} MB more to {purpose}")
