"""Cutting a tagged stream into whole packets, which may be longer than any buffer."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pmt

from .._support import arguments
from .block import Streams


class TaggedPacket(NamedTuple):
    """One packet of a tagged stream.

    Attributes:
        items: Its items at each input.
        tags: Its tags other than the length's, each with the index of its item in the packet.
        is_whole: Whether it has as many items as its length tag said. It has fewer if the next
            length tag came early, as it does when items are lost.
    """

    items: Streams
    tags: list[tuple[int, Any]]
    is_whole: bool


class PacketCutter:
    """Collects the items from each length tag on.

    Args:
        length_tag: The key of the tag that begins a packet, and gives its length in items.
        max_items: The longest packet to collect.
        report: It is called with the cause, in words, for each run of items that is passed over.
    """

    def __init__(self, length_tag: str, max_items: int, report: Callable[[str], None]) -> None:
        if not isinstance(length_tag, str) or not length_tag:
            raise arguments.refusal("length_tag", "the key of a tag", length_tag)
        self.key = pmt.intern(length_tag)
        self._max_items = max_items
        self._report = report
        self._is_skipping = False
        self._begin(0)

    def add(self, inputs: Streams, first_offset: int, tags: Sequence[Any]) -> list[TaggedPacket]:
        """Take the next items of the stream, and return the packets that they complete.

        Args:
            inputs: Equally many items for each input. They are copied.
            first_offset: The number in the stream of the first of them.
            tags: Their tags.
        """
        packets: list[TaggedPacket] = []
        lengths = {}
        other_tags = []
        for tag in sorted(tags, key=lambda tag: tag.offset):
            if pmt.eq(tag.key, self.key):
                lengths[tag.offset - first_offset] = tag.value
            else:
                other_tags.append((tag.offset - first_offset, tag))
        other_tags.reverse()  # They are then taken from the end.

        starts = sorted({0, *lengths})
        for start, end in zip(starts, [*starts[1:], len(inputs[0])]):
            if start in lengths:
                if self._held:
                    packets.append(self._finish())
                self._begin(self._checked_length(lengths[start]))
            packet_end = min(end, start + self._length - self._held)
            while other_tags and other_tags[-1][0] < end:
                index, tag = other_tags.pop()
                if index < packet_end:
                    self._tags.append((self._held + index - start, tag))
            if packet_end > start:
                self._pieces.append([items[start:packet_end].copy() for items in inputs])
                self._held += packet_end - start
                if self._held == self._length:
                    packets.append(self._finish())
            if packet_end < end:
                self._skip(f"items came with no tag {str(self.key)!r} to begin them")
        return packets

    def abandon(self, cause: str) -> None:
        """Give up any packet that is incomplete, because its other items will never come."""
        if self._held:
            self._skip(f"{cause} after {self._held:,} of its {self._length:,} items")
        self._begin(0)

    def _begin(self, length: int) -> None:
        self._length = length
        self._held = 0
        self._pieces: list[Streams] = []
        self._tags: list[tuple[int, Any]] = []

    def _finish(self) -> TaggedPacket:
        items = self._pieces[0]
        if len(self._pieces) > 1:
            items = [np.concatenate(pieces) for pieces in zip(*self._pieces)]
        packet = TaggedPacket(items, self._tags, is_whole=self._held == self._length)
        self._begin(0)
        return packet

    def _checked_length(self, value: Any) -> int:
        """The length in a tag, or 0 if it is none that can be collected."""
        self._is_skipping = False
        is_integer = pmt.is_integer(value) or pmt.is_uint64(value)
        length = pmt.to_python(value) if is_integer else 0
        if 1 <= length <= self._max_items:
            return length
        self._skip(f"its length must be from 1 to {self._max_items:,} items, not {str(value)[:40]}")
        return 0

    def _skip(self, cause: str) -> None:
        """Report the start of a run of items that belong to no packet."""
        if not self._is_skipping:
            self._is_skipping = True
            self._report(cause)
