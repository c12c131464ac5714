"""The block that turns received samples into soft values, and its base."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..codec.code import Code
from ..codec.demap import demap
from .block import Streams
from .noise_setting import NoiseSetting
from .sample_format import SampleFormat


class DemappingBlock(NoiseSetting):
    """A block that takes samples, and optionally a stream with each sample's noise variance."""

    _optional_inputs = 1
    _format: SampleFormat

    def _symbols_and_noise_var(self, inputs: Streams) -> tuple[NDArray[Any], Any]:
        """The symbols, of shape (frames, n), and one noise variance for all or for each."""
        symbols = self._format.symbols(inputs[0])
        if len(inputs) == 1:
            return symbols, self._noise_var
        return symbols, self._format.symbol_variances(inputs[1])


class demapper(DemappingBlock):
    """Turns received samples into the soft values that a `decoder` takes.

    Input: samples with the right timing, phase and gain. They are complex if the points are or if
    `iq` is set, and otherwise floats. A second input, if it is connected, gives each sample's
    noise variance as a float, in place of `noise_var`. The message port `noise_var` takes a new
    variance, or the pair ("ebn0_db", number).

    Output: a vector of 2^m - 1 floats a symbol, as `gr_pcm.demap` gives them.

    Args:
        code: The transmitter's code.
        noise_var: The mean squared magnitude of the noise on a sample, 0 or more.
        iq: Whether real symbols come two to a complex sample, as set on the `mapper`.

    Examples:
        >>> import gr_pcm.blocks
        >>> from gnuradio import blocks, gr
        >>> code = gr_pcm.preset("paper")
        >>> source = blocks.vector_source_f(code.modulate([0] * code.k).tolist())
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_f(2**code.m - 1)
        >>> flowgraph.connect(source, gr_pcm.blocks.demapper(code, noise_var=0.1), sink)
        >>> flowgraph.run()
        >>> len(sink.data()) // code.n
        7
    """

    def __init__(self, code: Code, noise_var: float, iq: bool = False) -> None:
        self._code = code
        self._format = SampleFormat(code, iq)
        super().__init__(
            [self._format.dtype, np.float32],
            [soft_vector_type(code)],
            frame_in=self._format.samples_per_frame,
            frame_out=code.n,
        )
        self._init_noise_setting(noise_var, code)

    def _warm_up(self) -> None:
        demap(self._code, silent_frame(self._code), 1.0)

    def _process(self, inputs: Streams) -> Streams:
        symbols, noise_var = self._symbols_and_noise_var(inputs)
        return [demap(self._code, symbols, noise_var)]


def soft_vector_type(code: Code) -> DTypeLike:
    """The type of a stream item that holds one symbol's soft values."""
    return np.dtype((np.float32, (len(code.points) - 1,)))


def silent_frame(code: Code) -> NDArray[Any]:
    """A frame of zeros, of the type that a stream of this code's symbols has."""
    return np.zeros(code.n, np.complex64 if code.is_complex else np.float32)
