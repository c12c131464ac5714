"""The block that adds white Gaussian noise."""

import numpy as np

from .._support import arguments
from ..codec.code import Code, checked_code
from ..simulation.noise import GaussianNoise
from .block import Streams
from .noise_setting import NoiseSetting

_SAMPLE_TYPES = {"float": np.float32, "complex": np.complex64}


class awgn_channel(NoiseSetting):
    """Adds white Gaussian noise that never repeats, as measuring an error rate needs.

    GNU Radio's own channel model and fast noise source draw from a small pool of values.

    Input: samples of the type `dtype`. The message port `noise_var` takes a new variance, or with
    a `code`, the pair ("ebn0_db", number).

    Output: the same samples, with noise.

    Args:
        noise_var: The mean squared magnitude of the noise on a sample, 0 or more.
        seed: A whole number from 0 up. The same seed gives the same noise.
        dtype: "float" or "complex".
        code: The code that an Eb/N0 on the message port refers to.

    Examples:
        >>> import gr_pcm.blocks
        >>> import numpy as np
        >>> from gnuradio import blocks, gr
        >>> channel = gr_pcm.blocks.awgn_channel(noise_var=0.5, dtype="complex")
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
        >>> flowgraph.connect(blocks.vector_source_c([0] * 10_000), channel, sink)
        >>> flowgraph.run()
        >>> print(f"{np.var(sink.data()):.1f}")
        0.5
    """

    def __init__(
        self, noise_var: float, seed: int = 0, dtype: str = "float", *, code: Code | None = None
    ) -> None:
        sample_type = _SAMPLE_TYPES[arguments.choice("dtype", dtype, _SAMPLE_TYPES)]
        self._noise = GaussianNoise(arguments.integer("seed", seed, 0))
        super().__init__([sample_type], [sample_type])
        self._init_noise_setting(noise_var, None if code is None else checked_code(code))

    def _warm_up(self) -> None:
        self._noise.added_to(np.zeros(0, np.float32), 1.0)

    def _process(self, inputs: Streams) -> Streams:
        (samples,) = inputs
        components = samples.view(np.float32)
        dimensions = components.shape[1]  # A complex sample shares the variance between I and Q.
        noisy = self._noise.added_to(components, self._noise_var / dimensions)
        return [noisy.view(samples.dtype)]
