"""Which bytes of a file have arrived."""

from array import array
from bisect import bisect_left, bisect_right


class ByteRanges:
    """A set of offsets, held as ranges. Its length is the number of ranges.

    >>> ranges = ByteRanges()
    >>> ranges.add(10, 20)
    >>> ranges.add(15, 30)
    >>> ranges.total, ranges.gaps(size=50)
    (20, [(0, 9), (30, 49)])

    Attributes:
        total: How many offsets it holds.
    """

    def __init__(self) -> None:
        self.total = 0
        # The start and the end of each range, in ascending order.
        self._edges = array("q")

    def __len__(self) -> int:
        return len(self._edges) // 2

    @property
    def first_missing(self) -> int:
        """The lowest offset that it does not hold."""
        return self._edges[1] if self._edges and self._edges[0] == 0 else 0

    def covers(self, start: int, end: int) -> bool:
        """Whether it holds every offset from `start` up to, and not including, `end`."""
        index = bisect_right(self._edges, start)
        return index % 2 == 1 and end <= self._edges[index]

    def add(self, start: int, end: int) -> None:
        """Add a range, merged with those that it overlaps or touches."""
        first = bisect_left(self._edges, start)
        last = bisect_right(self._edges, end)
        # An odd index lies inside a range, which then joins the new one.
        if first % 2 == 1:
            first -= 1
            start = self._edges[first]
        if last % 2 == 1:
            end = self._edges[last]
            last += 1
        replaced = self._edges[first:last]
        replaced_bytes = sum(replaced[1::2]) - sum(replaced[::2])
        self._edges[first:last] = array("q", [start, end])
        self.total += end - start - replaced_bytes

    def gaps(self, size: int) -> list[tuple[int, int]]:
        """The first and the last offset of each range below `size` that is missing."""
        edges = [0, *self._edges, size]
        return [(start, end - 1) for start, end in zip(edges[::2], edges[1::2]) if start < end]
