"""A file through encoder, mapper, channel, demapper and decoder."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .. import blocks
from ..blocks.block import Streams
from ..blocks.frame_block import FrameBlock
from ..codec.code import Code
from ..modulation.nearest import wrong_symbols
from .file_ends import Damage, checked_file, file_bits
from .running import run


@dataclass(frozen=True)
class LinkReport:
    """What happened on the link. `failed_frames` is the decoder's verdict; `damage` the truth."""

    bytes: int
    frames: int
    failed_frames: int
    symbols: int
    symbol_errors: int
    seconds: float
    damage: Damage


class symbol_errors(FrameBlock):
    """Labels and received symbols -> a `count` of those that lie nearer to another point."""

    def __init__(self, code: Code) -> None:
        super().__init__([np.uint8, np.complex64 if code.is_complex else np.float32], 1, [], 1)
        self._points = code.labelled_points
        self.count = 0

    def _process(self, *frames: NDArray[Any]) -> Streams:
        self.count += wrong_symbols(self._points, *frames)
        return []


def run_link(
    source_file: BinaryIO,
    sink_file: BinaryIO,
    code: Code,
    *,
    ebn0_db: float,
    list_size: int,
    seed: int,
    on_progress: Callable[[int], None],
) -> LinkReport:
    """Stream an unbuffered file across the link. `on_progress` is told the bytes received."""
    noise_var = code.noise_var(ebn0_db)
    source = file_bits(source_file, code.k)
    encoder, mapper = blocks.encoder(code), blocks.mapper(code)
    channel = blocks.awgn_channel(noise_var, seed, "complex" if code.is_complex else "float")
    demapper, decoder = blocks.demapper(code, noise_var), blocks.decoder(code, list_size)
    sink, raw_errors = checked_file(sink_file, source, code.k), symbol_errors(code)

    chain = source, encoder, mapper, channel, demapper, decoder
    flowgraph = gr.top_block("gr-pcm link")
    flowgraph.connect(*chain, (sink, 1))
    flowgraph.connect(source, (sink, 0))
    flowgraph.connect(encoder, (raw_errors, 0))
    flowgraph.connect(channel, (raw_errors, 1))

    def on_tick() -> None:
        on_progress(sink.bytes_written)

    seconds = run(flowgraph, (*chain, sink, raw_errors), on_tick)
    if not source.has_ended or sink.bytes_written != source.bytes_read:
        raise OSError(f"the flowgraph stopped early, after {sink.bytes_written} bytes")
    return LinkReport(
        bytes=sink.bytes_written,
        frames=decoder.frames,
        failed_frames=decoder.failed_frames,
        symbols=decoder.frames * code.n,
        symbol_errors=raw_errors.count,
        seconds=seconds,
        damage=sink.damage,
    )
