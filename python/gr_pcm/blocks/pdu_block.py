"""The base of blocks that turn PDUs into PDUs, a batch at a time."""

import time
from typing import Any

import pmt

from .._support import arguments
from .drops import DroppingBlock
from .pdu import metadata_of

IN_PORT = pmt.intern("in")
OUT_PORT = pmt.intern("out")

# A batch ends at either of these, so that the first of its packets is not held up for long.
_MAX_BATCH_MESSAGES = 256
_MAX_BATCH_ITEMS = 1 << 18
# This many packets fill the lanes of the decoder, so there is no more to gain by waiting.
_ENOUGH_MESSAGES = 32
_MAX_QUEUE_LIMIT = 1 << 24


class PduBlock(DroppingBlock):
    """Takes each message on `in` together with those that wait behind it.

    A subclass defines `_read` and `_process`.

    Args:
        max_wait: The most seconds that a message is held, so that others can join its batch.
        max_queue: How many messages may wait. GNU Radio sets no bound, and cannot slow the sender.
    """

    def __init__(self, max_wait: float, max_queue: int) -> None:
        self._max_wait = arguments.real("max_wait", max_wait, 0, 1)
        self._max_queue = arguments.integer("max_queue", max_queue, 1, _MAX_QUEUE_LIMIT)
        super().__init__([], [])
        self.message_port_register_in(IN_PORT)
        self.message_port_register_out(OUT_PORT)
        self.set_msg_handler(IN_PORT, self._on_message)

    def _read(self, message: Any) -> tuple[Any, int]:
        """Check a message, and return what `_process` needs of it and its number of items."""
        raise NotImplementedError

    def _process(self, contents: list[Any], metadata: list[Any]) -> list[tuple[Any, Any]]:
        """Give the PDUs that a batch makes, each after its port."""
        raise NotImplementedError

    def _publish(self, messages: list[tuple[Any, Any]]) -> None:
        """Send each message on its port. Sent all at once, they wake the next block only once."""
        publish = self.message_port_pub
        for port, message in messages:
            publish(port, message)

    def _on_message(self, message: Any) -> None:
        try:
            contents, metadata = self._gather(message)
            self._publish(self._process(contents, metadata))
        except Exception as error:  # An exception here would kill the block.
            self._fail(error)

    def _gather(self, message: Any) -> tuple[list[Any], list[Any]]:
        """The contents and the metadata of this message and of some that follow it."""
        next_message = self.delete_head_nowait  # GNU Radio is slow to look a method up.
        waiting = self.nmsgs(IN_PORT)
        if self._max_wait and waiting < _ENOUGH_MESSAGES:
            time.sleep(self._max_wait)
            waiting = self.nmsgs(IN_PORT)
        for _ in range(waiting - self._max_queue):
            self._drop("packets come faster than they can be handled")
            message = next_message(IN_PORT)
            waiting -= 1

        contents = []
        metadata = []
        item_count = 0
        for index in range(min(1 + waiting, _MAX_BATCH_MESSAGES)):
            if index > 0:
                message = next_message(IN_PORT)
            try:
                content, length = self._read(message)
            except ValueError as error:
                self._drop(error)
                continue
            contents.append(content)
            metadata.append(metadata_of(message))
            item_count += length
            if item_count >= _MAX_BATCH_ITEMS:
                break
        return contents, metadata
