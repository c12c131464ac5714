"""The block that measures error rates."""

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..codec.code import Code, checked_code
from .block import Streams
from .frame_block import FrameBlock

MAX_WINDOW = 1_000_000


class error_rate(FrameBlock):
    """Compares decoded bits with those sent, for the bit and block error rates (BER and BLER).

    Input: the sent bits on port 0 and the decoded bits on port 1, one to a byte. The ports'
    buffers hold several frames, so one source can feed both this block and the `encoder`.

    Output: the BER on port 0 and the BLER on port 1, one float of each for every frame.

    Args:
        code: The code, whose k is the length of a frame.
        window: The rates cover this many of the latest frames, up to 1,000,000. With 0 they cover
            all frames so far.

    Attributes:
        frames: How many frames have been compared, whatever the window.
        frame_errors: How many of those had a wrong bit.
        bit_errors: How many of their bits were wrong.

    Examples:
        >>> import gr_pcm.blocks
        >>> from gnuradio import blocks, gr
        >>> code = gr_pcm.preset("paper")
        >>> sent = [0] * (2 * code.k)
        >>> decoded = [1, 1, 1] + sent[3:]
        >>> errors = gr_pcm.blocks.error_rate(code)
        >>> flowgraph, ber, bler = gr.top_block(), blocks.vector_sink_f(), blocks.vector_sink_f()
        >>> flowgraph.connect(blocks.vector_source_b(sent), (errors, 0), ber)
        >>> flowgraph.connect(blocks.vector_source_b(decoded), (errors, 1), bler)
        >>> flowgraph.run()
        >>> bler.data(), errors.bit_errors
        ([1.0, 0.5], 3)
    """

    def __init__(self, code: Code, *, window: int = 0) -> None:
        self._k = checked_code(code).k
        self._window = arguments.integer("window", window, 0, MAX_WINDOW)
        super().__init__([np.uint8, np.uint8], [np.float32, np.float32], frame_in=self._k)
        self.frames = 0
        self.frame_errors = 0
        self.bit_errors = 0
        # The totals of bit errors and of frame errors after each of the last `window` frames.
        self._past_totals: NDArray[np.int64] = np.zeros((2, self._window), np.int64)

    def _process(self, inputs: Streams) -> Streams:
        sent = arguments.bits("sent bits", inputs[0])
        decoded = arguments.bits("bits", inputs[1])
        wrong_bits = np.count_nonzero(sent != decoded, axis=1)
        frame_count = len(wrong_bits)

        # Each of these has one value for every frame of the batch: the count up to that frame.
        bit_errors = self.bit_errors + np.cumsum(wrong_bits)
        frame_errors = self.frame_errors + np.cumsum(wrong_bits > 0)
        frames = self.frames + np.arange(1, frame_count + 1)
        self.bit_errors = int(bit_errors[-1])
        self.frame_errors = int(frame_errors[-1])
        self.frames += frame_count
        self._watch_alignment(wrong_bits == 0)

        if self._window:
            # The errors in a window are the total at its end, less the total before its start.
            totals = np.concatenate([self._past_totals, [bit_errors, frame_errors]], axis=1)
            bit_errors, frame_errors = totals[:, self._window :] - totals[:, :frame_count]
            frames = np.minimum(frames, self._window)
            self._past_totals = totals[:, frame_count:]
        return [bit_errors / (frames * self._k), frame_errors / frames]
