"""Long runs that show whether flowgraphs leak, hang or ignore Ctrl-C."""

import logging
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks as stock_blocks
from gnuradio import gr

from .. import blocks
from ..blocks.block import log
from ..codec.code import Code
from .peak_memory import peak_megabytes
from .running import run_flowgraph

# A flowgraph that moves nothing for this long has hung.
_HANG_SECONDS = 60
_POLL_SECONDS = 0.002
# The source repeats this many random frames.
_SOURCE_FRAMES = 61
# The gr-pcm command, which heeds Ctrl-C even if its parent, as a shell's background job, does not.
_INTERRUPTIBLE_COMMAND = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
from gr_pcm.cli import main
sys.exit(main())
"""
# Windows cannot send Ctrl-C to one process alone, but can send Ctrl-Break to a group of its own.
if sys.platform == "win32":
    _INTERRUPT = signal.CTRL_BREAK_EVENT
    _CREATION_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP
else:
    _INTERRUPT = signal.SIGINT
    _CREATION_FLAGS = 0


class StreamReport(NamedTuple):
    """The result of a long run.

    Attributes:
        frames: How many frames arrived.
        wrong_frames: How many of those had a wrong bit.
        seconds: How long the run took.
        early_peak: The process's peak memory in MB after a tenth of the frames.
        last_peak: Its peak memory in MB at the end.
    """

    frames: int
    wrong_frames: int
    seconds: float
    early_peak: float
    last_peak: float


def run_stream(
    code: Code, ebn0_db: float, frames: int, on_progress: Callable[[int], object]
) -> StreamReport:
    """Send this many frames through a link, and compare what arrives with what was sent."""
    head = stock_blocks.head(gr.sizeof_char, frames * code.k)
    link = _link_blocks(code, ebn0_db)
    errors = blocks.error_rate(code)
    sink = stock_blocks.null_sink(gr.sizeof_float)

    flowgraph = gr.top_block("gr-pcm soak")
    flowgraph.connect(_endless_bits(code), head)
    flowgraph.connect(head, (errors, 0), (sink, 0))
    flowgraph.connect(head, *link, (errors, 1), (sink, 1))
    early_peak = None

    def on_tick() -> None:
        nonlocal early_peak
        on_progress(errors.frames)
        if early_peak is None and errors.frames >= frames / 10:
            early_peak = peak_megabytes()

    seconds = run_flowgraph(flowgraph, [*link, errors], on_tick)
    last_peak = peak_megabytes()
    return StreamReport(
        frames=errors.frames,
        wrong_frames=errors.frame_errors,
        seconds=seconds,
        early_peak=early_peak or last_peak,
        last_peak=last_peak,
    )


class RestartTest:
    """One link, to be started, locked, unlocked and stopped again and again."""

    def __init__(self, code: Code, ebn0_db: float) -> None:
        self._source = _endless_bits(code)
        self._link = _link_blocks(code, ebn0_db)
        self._decoder = self._link[-1]
        self._flowgraph = gr.top_block("gr-pcm soak")
        self._flowgraph.connect(self._source, *self._link, stock_blocks.null_sink(gr.sizeof_char))

    def run_round(self) -> bool:
        """Run one round. It passes if the link decodes once started, and moves once unlocked."""
        self._source.rewind()
        failed_before = self._decoder.failed_frames
        # The blocks would warn of the frames that each round loses on purpose.
        log_level = log.level
        log.setLevel(logging.ERROR)
        try:
            self._flowgraph.start()
            decodes = self._wait_for_frame() and self._decoder.failed_frames == failed_before
            self._flowgraph.lock()
            self._flowgraph.unlock()
            # Unlocking loses the frame boundaries, so from here on the frames may fail.
            resumes = self._wait_for_frame()
        finally:
            self._flowgraph.stop()
            self._flowgraph.wait()
            log.setLevel(log_level)
        return decodes and resumes and all(block.error is None for block in self._link)

    def _wait_for_frame(self) -> bool:
        frames_before = self._decoder.frames
        return _wait_until(lambda: self._decoder.frames > frames_before)


def interrupt_command(
    arguments: list[str], after_seconds: float, *, is_cold: bool
) -> tuple[float, int]:
    """Run a gr-pcm command in another process, and press Ctrl-C.

    Args:
        arguments: The command line after `gr-pcm`.
        after_seconds: How long to let it run first.
        is_cold: Start with no compiled kernels, so that it is interrupted while it compiles.

    Returns:
        The seconds from Ctrl-C to its end, and its exit status.
    """
    with tempfile.TemporaryDirectory() as empty_cache:
        environment = dict(os.environ)
        if is_cold:
            environment["NUMBA_CACHE_DIR"] = empty_cache
        process = subprocess.Popen(
            [sys.executable, "-c", _INTERRUPTIBLE_COMMAND, *arguments],
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=_CREATION_FLAGS,
        )
        try:
            time.sleep(after_seconds)
            pressed_at = time.monotonic()
            process.send_signal(_INTERRUPT)
            _wait_until(lambda: process.poll() is not None)
            seconds = time.monotonic() - pressed_at
        finally:
            process.kill()
        return seconds, process.wait()


def _endless_bits(code: Code) -> Any:
    bits = np.random.default_rng(0).integers(0, 2, _SOURCE_FRAMES * code.k)
    return stock_blocks.vector_source_b(bits.tolist(), repeat=True)


def _link_blocks(code: Code, ebn0_db: float) -> list[Any]:
    """The blocks from sent bits to decoded bits, in order."""
    noise_var = code.noise_var(ebn0_db)
    return [
        blocks.encoder(code),
        blocks.mapper(code),
        blocks.awgn_channel(noise_var, dtype="complex" if code.is_complex else "float"),
        blocks.demapper_decoder(code, noise_var),
    ]


def _wait_until(condition: Callable[[], bool]) -> bool:
    """Wait for a condition, and say whether it came true before the wait counted as a hang."""
    deadline = time.monotonic() + _HANG_SECONDS
    while not condition() and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
    return condition()
