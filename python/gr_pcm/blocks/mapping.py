"""The block that maps labels to constellation points."""

import numpy as np

from .._support import arguments
from ..codec.code import Code
from ..modulation.iq import pack_iq
from .block import Streams
from .frame_block import FrameBlock
from .sample_format import SampleFormat


class mapper(FrameBlock):
    """Maps each label to its point of the code's constellation.

    Input: labels from 0 to 2^m - 1, one to a byte, as an `encoder` gives them.

    Output: symbols. They are complex if the points are or if `iq` is set, and otherwise floats.

    Args:
        code: The code, whose constellation and labeling are used.
        iq: Send real symbols two to a complex sample, with the same mean power. A frame of odd
            length is padded with a zero. This has no effect on a complex constellation.

    Examples:
        >>> import gr_pcm.blocks
        >>> from gnuradio import blocks, gr
        >>> mapper = gr_pcm.blocks.mapper(gr_pcm.preset("paper"), iq=True)
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
        >>> flowgraph.connect(blocks.vector_source_b([0, 1, 2, 3, 4, 5, 6, 7]), mapper, sink)
        >>> flowgraph.run()
        >>> powers = [round(abs(sample) ** 2, 6) for sample in sink.data()]
        >>> len(powers), round(sum(powers) / len(powers), 3)
        (4, 1.0)
    """

    def __init__(self, code: Code, iq: bool = False) -> None:
        self._format = SampleFormat(code, iq)
        self._points = code.labelled_points.astype(np.complex64 if code.is_complex else np.float32)
        # The block waits for no more labels than it must.
        if not self._format.is_packed:
            labels, samples = 1, 1
        elif code.n % 2 == 0:
            labels, samples = 2, 1
        else:
            labels, samples = code.n, self._format.samples_per_frame
        super().__init__([np.uint8], [self._format.dtype], frame_in=labels, frame_out=samples)

    def _process(self, inputs: Streams) -> Streams:
        (labels,) = inputs
        arguments.integer("a label", labels.max(), 0, len(self._points) - 1)
        symbols = self._points.take(labels)
        return [pack_iq(symbols.real) if self._format.is_packed else symbols]
