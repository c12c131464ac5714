"""The receiver's blocks."""

from itertools import count
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import DTypeLike, NDArray

from ..codec.code import Code
from ..codec.decoder import Decoder, DecodeResult
from ..codec.demap import demap
from .block import Streams
from .frame_block import FrameBlock
from .noise_setting import NoiseSetting
from .samples import Samples

# Positions times paths: about a quarter of a second, after which the flowgraph can stop.
_WORK_PER_CALL = 1 << 27


class _Decoding(FrameBlock):
    """Puts out k bits a frame, failed or not, with a boolean `crc_ok` tag on the first."""

    def __init__(self, frame_decoder: Decoder, inputs: list[DTypeLike], frame_in: int) -> None:
        super().__init__(inputs, frame_in, [np.uint8], frame_decoder.code.k)
        self._decoder = frame_decoder
        self._verdicts = [
            gr.python_to_tag((0, pmt.intern("crc_ok"), ok, pmt.PMT_F))
            for ok in (pmt.PMT_F, pmt.PMT_T)
        ]
        self.frames = self.failed_frames = 0
        code = frame_decoder.code
        affordable = _WORK_PER_CALL // (code.m * code.n * frame_decoder.list_size)
        self._most_frames = min(self._most_frames, affordable)
        # Only a large batch has enough failed frames to fill the vectors of the next list size.
        self.set_min_output_buffer(0, max(2 * self._batch_frames * code.k, 1 << 16))

    def _warm_up(self) -> None:
        # A silent frame fails, and so passes through every list size.
        self._decoder.decode(_silence(self._decoder.code), 1.0)

    def _tagged(self, result: DecodeResult) -> Streams:
        # A tag takes a tenth of a frame's time. Filling in a ready one is the quickest way.
        add_tag, (bad, good) = self.add_item_tag, self._verdicts
        for offset, ok in zip(count(self.nitems_written(0), self._frame_out), result.ok.tolist()):
            tag = good if ok else bad
            tag.offset = offset
            add_tag(0, tag)
        self.frames += len(result.ok)
        self.failed_frames += int(np.count_nonzero(~result.ok))
        return [result.bits]


class _Demapping(NoiseSetting):
    """Takes samples, and optionally a second stream with each sample's noise variance."""

    _optional_inputs = 1
    _samples: Samples

    def _received(self, frames: Streams) -> tuple[NDArray[Any], Any]:
        """The symbols and their noise variance."""
        noise_var = self._samples.variances(frames[1]) if frames[1:] else self._noise_var
        return self._samples.symbols(frames[0]), noise_var


class demapper(_Demapping):
    """Samples -> a vector of 2^m - 1 soft values a symbol.

    If input 1 is connected, it gives each sample's noise variance in place of `noise_var`.
    """

    def __init__(self, code: Code, noise_var: float, iq: bool = False) -> None:
        self._code, self._samples = code, Samples(code, iq)
        inputs = [self._samples.dtype, np.float32]
        super().__init__(inputs, self._samples.in_frame, [_soft_vector(code)], code.n)
        self._listen_for_noise(noise_var, code)

    def _warm_up(self) -> None:
        demap(self._code, _silence(self._code), 1.0)

    def _process(self, *frames: NDArray[Any]) -> Streams:
        return [demap(self._code, *self._received(frames))]


class decoder(_Decoding):
    """n vectors of soft values -> k bits. `frames` and `failed_frames` count what it has done."""

    def __init__(
        self, code: Code, list_size: int = 32, adaptive: bool = True, *, threads: int = 1
    ) -> None:
        frame_decoder = Decoder(code, list_size, adaptive, threads=threads)
        super().__init__(frame_decoder, [_soft_vector(code)], code.n)

    def _process(self, *frames: NDArray[np.float32]) -> Streams:
        return self._tagged(self._decoder.decode_soft(frames[0]))


class demapper_decoder(_Decoding, _Demapping):
    """`demapper` and `decoder` in one, without the wide stream between them."""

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
        self._samples = Samples(code, iq)
        super().__init__(frame_decoder, [self._samples.dtype, np.float32], self._samples.in_frame)
        self._listen_for_noise(noise_var, code)

    def _process(self, *frames: NDArray[Any]) -> Streams:
        return self._tagged(self._decoder.decode(*self._received(frames)))


def _silence(code: Code) -> NDArray[Any]:
    return np.zeros(code.n, np.complex64 if code.is_complex else np.float32)


def _soft_vector(code: Code) -> DTypeLike:
    return np.dtype((np.float32, (len(code.points) - 1,)))
