"""Counts in messages."""


def counted(count: int, noun: str) -> str:
    """The count with its noun, which takes an s unless the count is 1.

    >>> counted(1, "packet"), counted(1200, "wrong frame")
    ('1 packet', '1,200 wrong frames')
    """
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
