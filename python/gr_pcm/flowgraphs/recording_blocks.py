"""The blocks that join a flowgraph to an open recording."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from ..blocks.block import WORK_DONE, Block, Streams
from ..blocks.frame_block import FrameBlock
from ..formats.recording import Recording


class recording_source(Block):
    """Plays a recording.

    Input: none.

    Output: samples, until the recording ends.

    Args:
        recording: The open recording, which is also an attribute.
        sample_type: The type of its samples.
    """

    def __init__(self, recording: Recording, sample_type: type) -> None:
        super().__init__([], [sample_type])
        self.recording = recording

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        if not self._unsent:
            chunk = next(self.recording, None)
            if chunk is None:
                return WORK_DONE
            self._unsent = [chunk]
        return self._send(outputs)


class recording_sink(FrameBlock):
    """Makes a recording.

    Input: samples.

    Output: none.

    Args:
        write: The function that appends samples to the recording.
        sample_type: The type of the samples.
    """

    def __init__(self, write: Callable[[NDArray[Any]], object], sample_type: type) -> None:
        super().__init__([sample_type], [])
        self._write = write

    def _fail(self, error: Exception) -> None:
        """Keep an exception, and log it unless it only says that a pipe's reader has left."""
        if isinstance(error, BrokenPipeError):
            self.error = error
        else:
            super()._fail(error)

    def _process(self, inputs: Streams) -> Streams:
        self._write(inputs[0].ravel())
        return []
