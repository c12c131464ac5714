"""A Python block that cannot hang or crash its flowgraph."""

import inspect
import logging
from collections.abc import Sequence
from typing import Any

from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature
from numpy.typing import DTypeLike, NDArray

WORK_DONE = -1
Streams = Sequence[NDArray[Any]]

log = logging.getLogger("gr_pcm")
# Connected blocks whose top block is not known, such as those inside a hierarchical block.
_ownerless: set["Block"] = set()


class Block(gr.basic_block):
    """Subclasses define `_work`, and `_warm_up` if they have something to compile.

    GNU Radio hangs on an exception in a block. Here it is logged and kept in `error`, and the
    stream ends.
    """

    _optional_inputs = 0  # How many of the last inputs may stay unconnected.

    def __init__(self, inputs: Sequence[DTypeLike], outputs: Sequence[DTypeLike]) -> None:
        ports = py_io_signature(len(inputs) - self._optional_inputs, len(inputs), inputs)
        super().__init__(f"pcm_{type(self).__name__}", ports, list(outputs))
        self.error: Exception | None = None
        self._unsent: Streams = ()

    def to_basic_block(self) -> Any:
        """Called by `connect`, which keeps no reference: a block freed while it runs would crash.

        So the connecting top block gets one, and frees the block and its buffers with itself.
        """
        frame = inspect.currentframe()
        while frame and frame.f_code.co_name != "wrapped":
            frame = frame.f_back
        owner = frame.f_locals.get("self") if frame else None
        if isinstance(owner, gr.top_block):
            vars(owner).setdefault("_pcm_blocks", set()).add(self)
        else:
            _ownerless.add(self)
        return super().to_basic_block()

    def start(self) -> bool:
        self.error = None
        try:
            self._warm_up()
        except Exception as error:
            self._fail(error)
        return True

    def general_work(self, input_items: Streams, output_items: Streams) -> int:
        if self.error is None:
            try:
                return self._work(input_items, output_items)
            except Exception as error:
                self._fail(error)
        return WORK_DONE

    def _warm_up(self) -> None:
        """Compile before the stream starts to flow."""

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        raise NotImplementedError

    def _send(self, outputs: Streams) -> int:
        """Move as much of `_unsent` to the outputs as fits, and say how much that was."""
        if not self._unsent:
            return 0
        count = min(len(self._unsent[0]), len(outputs[0]))
        for output, items in zip(outputs, self._unsent):
            output[:count] = items[:count]
        self._unsent = [items[count:] for items in self._unsent if len(items) > count]
        return count

    def _fail(self, error: Exception) -> None:
        self.error = error
        is_expected = isinstance(error, ValueError | OSError)
        log.error("%s stopped: %s", self.alias(), error, exc_info=not is_expected)
