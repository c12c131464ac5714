"""Where samples go to and come from: a recording, a ZeroMQ socket or a radio."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .._support import arguments
from ..blocks.block import WORK_DONE, Block, Streams
from ..blocks.frame_block import FrameBlock
from ..dsp.arrays import Samples
from ..formats import recording

LENGTH_TAG = "packet_len"
_MODULES = {"zmq": "zeromq", "soapy": "soapy", "uhd": "uhd"}
# Messages that ZeroMQ may queue. With so few, the sender waits for the receiver.
_HIGH_WATER_MARK = 2


@dataclass(frozen=True)
class Endpoint:
    """`name` is a recording's path, zmq:ADDRESS, soapy:ARGS or uhd:ARGS. The rest is for radios."""

    name: str
    frequency: float | None = None
    rate: float | None = None
    gain: float | None = None
    antenna: str | None = None

    def __post_init__(self) -> None:
        limits = {"frequency": (0, 1e12), "rate": (1, 1e12), "gain": (-200, 200)}
        for field, span in limits.items():
            if getattr(self, field) is not None:
                arguments.real(field, getattr(self, field), *span)
        if self.is_radio and None in (self.frequency, self.rate):
            raise ValueError("a radio needs --freq and --rate")
        if self.kind == "zmq" and not re.fullmatch(r"tcp://.+:\d+|ipc://.+", self.address):
            raise arguments.refusal("a socket", "like zmq:tcp://127.0.0.1:5555", self.name)

    @property
    def kind(self) -> str:
        prefix, colon, _ = self.name.lower().partition(":")
        return prefix if colon and prefix in _MODULES else "recording"

    @property
    def is_radio(self) -> bool:
        return self.kind in ("soapy", "uhd")

    @property
    def address(self) -> str:
        return self.name.partition(":")[2]

    @property
    def files(self) -> list[Path]:
        return recording.files_of(Path(self.name)) if self.kind == "recording" else []

    @contextmanager
    def source(self) -> Iterator[Any]:
        """A block that gives the samples."""
        if self.kind == "recording":
            with recording.reading(Path(self.name)) as pieces:
                yield _played(pieces)
        else:
            yield self._opened("source")

    @contextmanager
    def sink(self) -> Iterator[Any]:
        """A block that takes bursts with a length tag."""
        if self.kind == "recording":
            with recording.writing(Path(self.name), self.rate, self.frequency) as write:
                yield _recorded(write)
        else:
            yield self._opened("sink")

    def _opened(self, role: str) -> Any:
        try:
            module = import_module(f"gnuradio.{_MODULES[self.kind]}")
        except ImportError:
            raise ValueError(
                f"this GNU Radio was installed without gr-{_MODULES[self.kind]}"
            ) from None
        try:
            return {"zmq": self._zmq, "soapy": self._soapy, "uhd": self._uhd}[self.kind](
                module, role
            )
        except (RuntimeError, LookupError, ValueError) as error:
            raise OSError(f"{self.name}: {str(error).strip()}") from None

    def _zmq(self, zeromq: Any, role: str) -> Any:
        block = zeromq.push_sink if role == "sink" else zeromq.pull_source
        address = self.address.replace("//localhost:", "//127.0.0.1:")  # ZeroMQ binds to no name.
        return block(gr.sizeof_gr_complex, 1, address, 100, False, _HIGH_WATER_MARK)

    def _soapy(self, soapy: Any, role: str) -> Any:
        device = (
            self.address if "=" in self.address or not self.address else f"driver={self.address}"
        )
        radio = getattr(soapy, role)(device, "fc32", 1, "", "", [""], [""])
        if role == "sink":
            radio.set_length_tag_name(LENGTH_TAG)
        elif radio.has_gain_mode(0):
            radio.set_gain_mode(0, False)  # A gain that changes inside a burst would spoil it.
        radio.set_sample_rate(0, self.rate)
        radio.set_frequency(0, self.frequency)
        if self.gain is not None:
            radio.set_gain(0, self.gain)
        if self.antenna:
            radio.set_antenna(0, self.antenna)
        self._check_rate(radio.get_sample_rate(0))
        return radio

    def _uhd(self, uhd: Any, role: str) -> Any:
        stream = self.address, uhd.stream_args(cpu_format="fc32", channels=[0])
        radio = uhd.usrp_sink(*stream, LENGTH_TAG) if role == "sink" else uhd.usrp_source(*stream)
        radio.set_samp_rate(self.rate)
        radio.set_center_freq(self.frequency, 0)
        if self.gain is not None:
            radio.set_gain(self.gain, 0)
        if self.antenna:
            radio.set_antenna(self.antenna, 0)
        self._check_rate(radio.get_samp_rate())
        return radio

    def _check_rate(self, actual: float) -> None:
        if self.rate and abs(actual / self.rate - 1) > 5e-5:
            raise ValueError(
                f"the radio runs at {actual:.10g} samples a second in place of {self.rate:.10g}: "
                "choose a rate that both radios have"
            )


class _played(Block):
    def __init__(self, pieces: Iterator[Samples]) -> None:
        super().__init__([], [np.complex64])
        self._pieces = pieces

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        if not self._unsent:
            if (piece := next(self._pieces, None)) is None:
                return WORK_DONE
            self._unsent = [piece]
        return self._send(outputs)


class _recorded(FrameBlock):
    def __init__(self, write: Callable[[Samples], object]) -> None:
        super().__init__([np.complex64], 1, [], 1)
        self._write = write

    def _process(self, *frames: NDArray[np.complex64]) -> Streams:
        self._write(frames[0].ravel())
        return []
