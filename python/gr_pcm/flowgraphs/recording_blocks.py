"""The blocks that join a flowgraph to an open recording."""

from collections.abc import Callable

import numpy as np

from ..blocks.block import WORK_DONE, Block, Streams
from ..blocks.frame_block import FrameBlock
from ..dsp.arrays import Samples
from ..formats.recording import Recording


class recording_source(Block):
    """Plays a recording.

    Input: none.

    Output: complex samples, until the recording ends.

    Args:
        recording: The open recording, which is also an attribute.
    """

    def __init__(self, recording: Recording) -> None:
        super().__init__([], [np.complex64])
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

    Input: complex samples.

    Output: none.

    Args:
        write: The function that appends samples to the recording.
    """

    def __init__(self, write: Callable[[Samples], object]) -> None:
        super().__init__([np.complex64], [])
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
