"""The block that shows error rates in a window."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support import arguments
from .block import Block, Streams

MAX_BARS = 16
MAX_DECADES = 12


class error_meter(Block):
    """Shows error rates as bars on a logarithmic scale, for a flowgraph with a Qt window.

    Input: one stream of floats for each label, as from `error_rate` or `packet_loss`. The streams
    need not have the same speed.

    Output: none.

    Args:
        labels: The name of each bar, for 1 to 16 bars.
        decades: How many powers of ten the scale reaches below 1, from 1 to 12.
        title: The line above the bars.

    Attributes:
        rates: The latest value of each input, or NaN until it has one.

    Examples:
        >>> import gr_pcm.blocks
        >>> from gnuradio import blocks, gr
        >>> meter = gr_pcm.blocks.error_meter(["BLER"])
        >>> flowgraph = gr.top_block()
        >>> flowgraph.connect(blocks.vector_source_f([1, 0.5, 0.25]), meter)
        >>> flowgraph.run()
        >>> meter.rates
        [0.25]
    """

    def __init__(self, labels: Sequence[str], *, decades: int = 6, title: str = "") -> None:
        if not isinstance(labels, list | tuple) or not all(isinstance(x, str) for x in labels):
            raise arguments.refusal("labels", "a list of strings", labels)
        arguments.integer("the number of labels", len(labels), 1, MAX_BARS)
        self._labels = list(labels)
        self._decades = arguments.integer("decades", decades, 1, MAX_DECADES)
        self._title = str(title)
        super().__init__([np.float32] * len(labels), [])
        self.rates = [float("nan")] * len(labels)

    def widget(self) -> Any:
        """Make a `QWidget` that shows the bars. Call this in Qt's thread, and keep the result."""
        from .log_bars import LogBars  # GNU Radio may have been installed without Qt.

        return LogBars(self._title, self._labels, self.rates, self._decades)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """Tell GNU Radio's scheduler that no input waits for another."""
        return [0] * ninputs

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        for port, values in enumerate(inputs):
            if len(values):
                self.rates[port] = float(values[-1])
                self.consume(port, len(values))
        return 0
