"""The blocks that decode: from soft values, or straight from samples."""

import itertools
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import DTypeLike

from ..codec.code import Code
from ..codec.decoder import Decoder, DecodeResult
from .block import Streams
from .demapping import DemappingBlock, silent_frame, soft_vector_type
from .frame_block import FrameBlock
from .sample_format import SampleFormat

# Coded bits times list paths in one call: about a quarter of a second, after which the flowgraph
# can stop.
_MAX_WORK_PER_CALL = 1 << 27
_MIN_OUTPUT_BUFFER = 1 << 16


class DecodingBlock(FrameBlock):
    """A block that puts out k bits a frame, failed or not, with a `crc_ok` tag on the first."""

    def __init__(self, frame_decoder: Decoder, inputs: list[DTypeLike], frame_in: int) -> None:
        code = frame_decoder.code
        super().__init__(inputs, [np.uint8], frame_in=frame_in, frame_out=code.k)
        self._decoder = frame_decoder
        self._crc_tags = {False: _crc_tag(False), True: _crc_tag(True)}
        self.frames = 0
        self.failed_frames = 0

        work_per_frame = code.m * code.n * frame_decoder.list_size
        self._max_frames_per_call = min(self._batch_frames, _MAX_WORK_PER_CALL // work_per_frame)
        # Only a large batch has enough failed frames to fill the vectors of the next list size.
        self.set_min_output_buffer(0, max(2 * self._batch_frames * code.k, _MIN_OUTPUT_BUFFER))

    def _warm_up(self) -> None:
        # A silent frame fails, and so passes through every list size.
        self._decoder.decode(silent_frame(self._decoder.code), 1.0)

    def _tag_and_count(self, result: DecodeResult) -> None:
        """Tag each frame of the batch that is about to be put out, and add it to the counts."""
        # A tag takes a tenth of a frame's time. Filling in a ready one is the quickest way.
        add_item_tag = self.add_item_tag
        crc_tags = self._crc_tags
        offsets = itertools.count(self.nitems_written(0), self._frame_out)
        for offset, ok in zip(offsets, result.ok.tolist()):
            tag = crc_tags[ok]
            tag.offset = offset
            add_item_tag(0, tag)
        # In this order, another thread that sees the new frames sees their failures too.
        self.failed_frames += int(np.count_nonzero(~result.ok))
        self.frames += len(result.ok)
        self._watch_alignment(result.ok)


class decoder(DecodingBlock):
    """Decodes soft values by successive cancellation (SC), with a list that the CRC picks from.

    Input: n vectors of 2^m - 1 soft values a frame, as a `demapper` gives them.

    Output: k bits a frame, one to a byte. The first has a boolean tag `crc_ok`. A frame that
    fails keeps its place, with the decoder's best guess.

    Args:
        code: The transmitter's code.
        list_size: How many paths the decoder keeps, from 1 to 1,024. A list of 1 is plain SC.
        adaptive: Start with SC, and widen the list only for frames whose CRC fails.
        threads: How many cores share a batch of frames.

    Attributes:
        frames: How many frames have been decoded.
        failed_frames: How many of those have failed.

    Examples:
        >>> import gr_pcm.blocks
        >>> from gnuradio import blocks, gr
        >>> code = gr_pcm.preset("paper")
        >>> bits = [0, 1] * (code.k // 2)
        >>> source = blocks.vector_source_f(code.modulate(bits).tolist())
        >>> demapper = gr_pcm.blocks.demapper(code, noise_var=0.1)
        >>> decoder = gr_pcm.blocks.decoder(code)
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
        >>> flowgraph.connect(source, demapper, decoder, sink)
        >>> flowgraph.run()
        >>> sink.data() == bits, decoder.frames, decoder.failed_frames
        (True, 1, 0)
    """

    def __init__(
        self, code: Code, list_size: int = 32, adaptive: bool = True, *, threads: int = 1
    ) -> None:
        frame_decoder = Decoder(code, list_size, adaptive, threads=threads)
        super().__init__(frame_decoder, [soft_vector_type(code)], frame_in=code.n)

    def _process(self, inputs: Streams) -> Streams:
        (soft_values,) = inputs
        result = self._decoder.decode_soft(soft_values)
        self._tag_and_count(result)
        return [result.bits]


class demapper_decoder(DecodingBlock, DemappingBlock):
    """A `demapper` and a `decoder` in one, which is faster without the wide stream between them.

    Input: samples with the right timing, phase and gain. They are complex if the points are or if
    `iq` is set, and otherwise floats. A second input, if it is connected, gives each sample's
    noise variance as a float, in place of `noise_var`. The message port `noise_var` takes a new
    variance, or the pair ("ebn0_db", number).

    Output: k bits a frame, one to a byte. The first has a boolean tag `crc_ok`. A frame that
    fails keeps its place, with the decoder's best guess.

    Args:
        code: The transmitter's code.
        noise_var: The mean squared magnitude of the noise on a sample, 0 or more.
        list_size: How many paths the decoder keeps, from 1 to 1,024. A list of 1 is plain SC.
        adaptive: Start with SC, and widen the list only for frames whose CRC fails.
        iq: Whether real symbols come two to a complex sample, as set on the `mapper`.
        threads: How many cores share a batch of frames.

    Attributes:
        frames: How many frames have been decoded.
        failed_frames: How many of those have failed.

    Examples:
        >>> import gr_pcm.blocks
        >>> from gnuradio import blocks, gr
        >>> code = gr_pcm.preset("paper")
        >>> bits = [0, 1] * (code.k // 2)
        >>> noise_var = code.noise_var(ebn0_db=6)
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
        >>> flowgraph.connect(
        ...     blocks.vector_source_f(code.modulate(bits).tolist()),
        ...     gr_pcm.blocks.awgn_channel(noise_var),
        ...     gr_pcm.blocks.demapper_decoder(code, noise_var),
        ...     sink,
        ... )
        >>> flowgraph.run()
        >>> sink.data() == bits
        True
        >>> [(tag.offset, str(tag.key), str(tag.value)) for tag in sink.tags()]
        [(0, 'crc_ok', '#t')]
    """

    def __init__(
        self,
        code: Code,
        noise_var: float,
        list_size: int = 32,
        adaptive: bool = True,
        iq: bool = False,
        *,
        threads: int = 1,
    ) -> None:
        frame_decoder = Decoder(code, list_size, adaptive, threads=threads)
        self._format = SampleFormat(code, iq)
        inputs: list[DTypeLike] = [self._format.dtype, np.float32]
        super().__init__(frame_decoder, inputs, frame_in=self._format.samples_per_frame)
        self._init_noise_setting(noise_var, code)

    def _process(self, inputs: Streams) -> Streams:
        symbols, noise_var = self._symbols_and_noise_var(inputs)
        result = self._decoder.decode(symbols, noise_var)
        self._tag_and_count(result)
        return [result.bits]


def _crc_tag(ok: bool) -> Any:
    """A `crc_ok` tag with this value, whose offset is yet to be set."""
    return gr.python_to_tag((0, pmt.intern("crc_ok"), pmt.from_bool(ok), pmt.PMT_F))
