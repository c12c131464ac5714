"""A block that works on whole frames, however the scheduler cuts the stream."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import DTypeLike

from .block import Block, Streams, log

# About this much of the widest stream is handled in one call, to hide Python's overhead.
_BATCH_BYTES = 1 << 21


class FrameBlock(Block):
    """Turns each `frame_in` items of every input into `frame_out` items of every output.

    Subclasses define `_process`. The block holds an incomplete frame and unsent output itself, so
    it makes progress with buffers of any size. Each tag of the first input moves to the same
    fraction of the way through the same frame.
    """

    def __init__(
        self,
        inputs: Sequence[DTypeLike],
        frame_in: int,
        outputs: Sequence[DTypeLike],
        frame_out: int,
    ) -> None:
        super().__init__(inputs, outputs)
        self._frame_in, self._frame_out = frame_in, frame_out
        self._held: list[Streams] = []
        self._held_items = 0
        self._has_outputs = bool(outputs)
        self._buffers: Any = None
        frame_bytes = max(
            [np.dtype(kind).itemsize * frame_in for kind in inputs]
            + [np.dtype(kind).itemsize * frame_out for kind in outputs]
        )
        self._batch_frames = max(2, _BATCH_BYTES // frame_bytes)
        self._most_frames = self._batch_frames  # In one call. A slow block lowers it.
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._ask_for_buffers()

    @property
    def leftover(self) -> int:
        """Input items of an incomplete frame, which wait for the rest of it."""
        return self._held_items

    def start(self) -> bool:
        self.set_relative_rate(self._frame_out, self._frame_in)
        # `unlock` starts a block again on the same stream. Only a new run has new buffers.
        if self.detail() is not self._buffers:
            self._buffers = self.detail()
            self._held, self._held_items, self._unsent = [], 0, ()
        return super().start()

    def stop(self) -> bool:
        self._ask_for_buffers()
        if self._held_items and self._buffers.done() and self.error is None:
            log.warning(
                "%s stopped with an incomplete frame, which gives no output: %d of %d items",
                *(self.alias(), self._held_items, self._frame_in),
            )
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # Short of input, the scheduler halves its request and asks again, down to the output
        # multiple. Twenty such calls, each fighting for the GIL, cost more than the decoding.
        # The room that it offers only grows until `_work`, so it is safe to insist on it.
        if self._has_outputs:
            self.set_output_multiple(noutput_items)
        return [0 if self._unsent else 1] * ninputs

    def _ask_for_buffers(self) -> None:
        """Make room for two batches at each input.

        GNU Radio sizes those buffers from the relative rate, so until `start` that is a batch to
        one. Outputs keep their usual size: a Throttle after a large buffer would move in jerks.
        """
        self.set_output_multiple(1)
        self.set_relative_rate(1, self._batch_frames * self._frame_in)

    def _process(self, *frames: np.ndarray) -> Streams:
        """For each input (frames, frame_in, ...) -> for each output (frames, frame_out, ...).

        The inputs are shared with other blocks, and must not be changed.
        """
        raise NotImplementedError

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        self.set_output_multiple(1)
        if not self._unsent:
            room = len(outputs[0]) // self._frame_out if outputs else self._most_frames
            frames = max(1, min(room, self._most_frames))
            wanted = frames * self._frame_in - self._held_items
            count = min(wanted, *map(len, inputs))
            if outputs:
                self._move_tags(count, len(outputs))
            self._take([items[:count] for items in inputs])
            self.consume_each(count)
        return self._send(outputs)

    def _take(self, arrived: Streams) -> None:
        frames, self._held_items = divmod(self._held_items + len(arrived[0]), self._frame_in)
        if frames:
            if self._held:
                arrived = [np.concatenate(parts) for parts in zip(*self._held, arrived)]
            end, shape = frames * self._frame_in, (frames, self._frame_in)
            results = self._process(*(x[:end].reshape(*shape, *x.shape[1:]) for x in arrived))
            self._unsent = [result.reshape(-1, *result.shape[2:]) for result in results]
            self._held, arrived = [], [items[end:] for items in arrived]
        if len(arrived[0]):
            self._held.append([items.copy() for items in arrived])

    def _move_tags(self, count: int, ports: int) -> None:
        # The default policy would round a tag near a frame's end into the next frame.
        first_in, first_out = self.nitems_read(0) - self._held_items, self.nitems_written(0)
        for tag in self.get_tags_in_window(0, 0, count):
            offset = first_out + (tag.offset - first_in) * self._frame_out // self._frame_in
            for port in range(ports):
                self.add_item_tag(port, offset, tag.key, tag.value, tag.srcid)
