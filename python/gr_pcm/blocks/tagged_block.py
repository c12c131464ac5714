"""The base of blocks that turn each packet of a tagged stream into one of another length."""

from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import pmt
from gnuradio import gr
from numpy.typing import DTypeLike, NDArray

from .block import Streams
from .drops import DroppingBlock
from .tagged_packets import PacketCutter, TaggedPacket

# The flowgraph can stop only between calls, so one takes no more than this.
_MAX_ITEMS_PER_CALL = 1 << 17


class Outgoing(NamedTuple):
    """A packet to put out: its items, and for each of its tags the item's index, key and value."""

    items: NDArray[Any]
    tags: list[tuple[int, Any, Any]]


class TaggedBlock(DroppingBlock):
    """Cuts its inputs into packets, and puts out what a subclass's `_process` makes of them.

    Unlike GNU Radio's tagged-stream blocks, it needs no buffer that holds a whole packet, and it
    finds the next length tag again after items have been lost.

    Args:
        inputs: The item type of each input port. The first has the tags.
        output: The item type of the output port.
        length_tag: The key of the length tags, on both sides.
        max_input_length: The most items in a packet at the input.
    """

    def __init__(
        self, inputs: Sequence[DTypeLike], output: DTypeLike, length_tag: str, max_input_length: int
    ) -> None:
        self._cutter = PacketCutter(length_tag, max_input_length, self._drop_packet)
        super().__init__(inputs, [output])
        self._outgoing: deque[Outgoing] = deque()
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def start(self) -> bool:
        """Prepare for the stream. GNU Radio calls this at each start and each `unlock`."""
        if self._unsent:
            self._unsent = ()
            self._drop_packet("the stream stopped while it was being put out")
        return super().start()

    def stop(self) -> bool:
        """Give up an incomplete packet. GNU Radio calls this at each stop and each `lock`."""
        # `unlock` discards the items that wait between blocks, so its rest cannot be trusted.
        self._cutter.abandon("the stream stopped")
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """Tell GNU Radio's scheduler how many items each input needs for the block to work."""
        return [0 if self._has_output() else 1] * ninputs

    def _process(self, packets: list[TaggedPacket]) -> list[Outgoing]:
        """Turn a batch of packets into those to put out, which may be fewer."""
        raise NotImplementedError

    def _drop_packet(self, cause: Exception | str) -> None:
        self._drop(cause, "a packet")

    def _has_output(self) -> bool:
        return bool(self._unsent or self._outgoing)

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        if not self._has_output():
            count = min(_MAX_ITEMS_PER_CALL, *map(len, inputs))
            tags = self.get_tags_in_window(0, 0, count)
            arrived = [items[:count] for items in inputs]
            if packets := self._cutter.add(arrived, self.nitems_read(0), tags):
                self._outgoing.extend(self._process(packets))
            self.consume_each(count)

        (output,) = outputs
        first_offset = self.nitems_written(0)
        sent = 0
        while sent < len(output) and self._has_output():
            if not self._unsent:
                self._begin_packet(self._outgoing.popleft(), first_offset + sent)
            sent += self._send([output[sent:]])
        return sent

    def _begin_packet(self, packet: Outgoing, offset: int) -> None:
        """Tag a packet whose first item goes out at `offset`."""
        self._unsent = [packet.items]
        self.add_item_tag(0, offset, self._cutter.key, pmt.from_long(len(packet.items)))
        for index, key, value in packet.tags:
            self.add_item_tag(0, offset + index, key, value)


def with_moved_tags(packet: TaggedPacket, items: NDArray[Any]) -> Outgoing:
    """Give new items a packet's tags, each as far through them. First and last stay so."""
    old_last = max(len(packet.items[0]) - 1, 1)
    new_last = len(items) - 1
    tags = [(index * new_last // old_last, tag.key, tag.value) for index, tag in packet.tags]
    return Outgoing(items, tags)
