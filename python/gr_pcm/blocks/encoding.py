"""The block that encodes bits."""

import numpy as np

from ..codec.code import Code, checked_code
from .block import Streams
from .frame_block import FrameBlock


class encoder(FrameBlock):
    """Encodes each k bits as the labels of n symbols.

    Input: bits, one to a byte. The stream's first bit begins a frame. A byte that is neither 0
    nor 1 ends the stream with an error.

    Output: n labels a frame, one to a byte, for a `mapper`.

    Args:
        code: The code, as from `gr_pcm.design` or `gr_pcm.preset`.

    Examples:
        >>> import gr_pcm.blocks
        >>> from gnuradio import blocks, gr
        >>> code = gr_pcm.preset("paper")
        >>> bits = [0, 1] * (code.k // 2)
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
        >>> flowgraph.connect(blocks.vector_source_b(bits), gr_pcm.blocks.encoder(code), sink)
        >>> flowgraph.run()
        >>> sink.data() == code.encode(bits).tolist()
        True
    """

    def __init__(self, code: Code) -> None:
        self._code = checked_code(code)
        super().__init__([np.uint8], [np.uint8], frame_in=code.k, frame_out=code.n)

    def _warm_up(self) -> None:
        self._code.encode(np.zeros(self._code.k, np.uint8))

    def _process(self, inputs: Streams) -> Streams:
        (bits,) = inputs
        try:
            return [self._code.encode(bits)]
        except ValueError as error:
            raise ValueError(f"{error}; packed bytes need Unpack K Bits, with K = 8") from None
