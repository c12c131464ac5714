"""The base of all blocks here: a Python block that cannot hang or crash its flowgraph."""

import logging
from collections.abc import Sequence
from typing import Any

from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature
from numpy.typing import DTypeLike, NDArray

from .lifetime import keep_alive
from .wiring import keep_room_at_restart

# What a block's work returns to end its stream.
WORK_DONE = -1
# One array for each of a block's input or output ports.
Streams = Sequence[NDArray[Any]]

log = logging.getLogger("gr_pcm")


class Block(gr.basic_block):
    """A block whose exceptions end its stream, where GNU Radio would hang on them.

    A subclass defines `_work`, and `_warm_up` if it has something to compile. It may leave output
    of any length in `_unsent`, and call `_send` until that has gone.

    Args:
        inputs: The item type of each input port.
        outputs: The item type of each output port.

    Attributes:
        error: The exception that ended the stream in this run, or None.
    """

    _optional_inputs = 0  # How many of the last inputs may stay unconnected.
    _optional_outputs = 0  # The same for the outputs.

    def __init__(self, inputs: Sequence[DTypeLike], outputs: Sequence[DTypeLike]) -> None:
        input_signature = py_io_signature(len(inputs) - self._optional_inputs, len(inputs), inputs)
        self._required_outputs = len(outputs) - self._optional_outputs
        output_signature = py_io_signature(self._required_outputs, len(outputs), outputs)
        super().__init__(f"pcm_{type(self).__name__}", input_signature, output_signature)
        self.error: Exception | None = None
        self._unsent: Streams = ()

    def to_basic_block(self) -> Any:
        """Give GNU Radio's `connect` the C++ block, and keep this one alive for as long."""
        keep_alive(self)
        return super().to_basic_block()

    def start(self) -> bool:
        """Compile what the block needs. GNU Radio calls this before the stream flows."""
        self.error = None
        keep_room_at_restart(self, self._required_outputs)
        try:
            self._warm_up()
        except Exception as error:
            self._fail(error)
        return True

    def general_work(self, input_items: Streams, output_items: Streams) -> int:
        """Do the block's work for GNU Radio's scheduler, and return the items produced."""
        if self.error is None:
            try:
                return self._work(input_items, output_items)
            except Exception as error:
                self._fail(error)
        return WORK_DONE

    def _warm_up(self) -> None:
        """Run each kernel once, so that it is compiled before the stream starts to flow."""

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        """Consume input, and return how many items were written to each output, or WORK_DONE."""
        raise NotImplementedError

    def _send(self, outputs: Streams) -> int:
        """Move as much of `_unsent` to the outputs as fits, and return how many items that was."""
        if not self._unsent:
            return 0
        count = min(len(self._unsent[0]), len(outputs[0]))
        for output, items in zip(outputs, self._unsent):
            output[:count] = items[:count]
        self._unsent = [items[count:] for items in self._unsent if len(items) > count]
        return count

    def _fail(self, error: Exception) -> None:
        """Keep and log an exception. Only one that points to a bug gets a traceback."""
        self.error = error
        is_expected = isinstance(error, ValueError | OSError | MemoryError)
        log.error("%s stopped: %s", self.alias(), error, exc_info=not is_expected)
