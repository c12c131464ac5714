"""Where samples go to and come from: a recording, a ZeroMQ socket or a radio."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from gnuradio import gr

from .._support import arguments
from ..formats import recording
from .recording_blocks import recording_sink, recording_source

# The key of the tag that tells a radio how many samples a burst has.
LENGTH_TAG = "packet_len"
# The part of GNU Radio that serves each prefix of a name.
_DRIVER_MODULES = {"zmq": "zeromq", "soapy": "soapy", "uhd": "uhd"}
_ZMQ_TIMEOUT_MS = 100
# Messages that ZeroMQ may queue. With so few, the sender waits for the receiver.
_ZMQ_HIGH_WATER_MARK = 2
# The fraction by which a radio's sample rate may differ from the one asked for.
_MAX_RATE_ERROR = 5e-5


@dataclass(frozen=True)
class Endpoint:
    """A source or a sink of complex samples, as the command line names it.

    Attributes:
        name: The path of a recording, zmq:ADDRESS, soapy:ARGS or uhd:ARGS.
        frequency: The centre frequency in Hz. A radio needs it, and SigMF records it.
        rate: The samples a second. A radio needs it, and SigMF records it.
        gain: A radio's gain in dB, or None for the driver's default.
        antenna: A radio's port, or None for the driver's default.
        format: A recording's format, or None if its name or header says.
    """

    name: str
    frequency: float | None = None
    rate: float | None = None
    gain: float | None = None
    antenna: str | None = None
    format: str | None = None

    def __post_init__(self) -> None:
        if self.frequency is not None:
            arguments.real("frequency", self.frequency, 0, 1e12)
        if self.rate is not None:
            arguments.real("rate", self.rate, 1, 1e12)
        if self.gain is not None:
            arguments.real("gain", self.gain, -200, 200)
        if self.is_radio and (self.frequency is None or self.rate is None):
            raise ValueError("a radio needs --freq and --rate")
        if self.kind == "zmq" and not re.fullmatch(r"tcp://.+:\d+|ipc://.+", self.address):
            raise arguments.refusal("a socket", "like zmq:tcp://127.0.0.1:5555", self.name)

    @property
    def kind(self) -> str:
        """One of "recording", "zmq", "soapy" and "uhd"."""
        prefix, colon, _ = self.name.lower().partition(":")
        return prefix if colon and prefix in _DRIVER_MODULES else "recording"

    @property
    def is_radio(self) -> bool:
        """Whether the endpoint is hardware."""
        return self.kind in ("soapy", "uhd")

    @property
    def address(self) -> str:
        """The name without its prefix: a socket's address, or a radio's device arguments."""
        return self.name.partition(":")[2]

    @property
    def files(self) -> list[Path]:
        """The files of a recording. A socket or a radio has none."""
        return recording.files_of(Path(self.name)) if self.kind == "recording" else []

    @contextmanager
    def source(self) -> Iterator[Any]:
        """Open the endpoint as a block that gives samples."""
        if self.kind == "recording":
            with recording.reading(Path(self.name)) as chunks:
                yield recording_source(chunks)
        else:
            yield self._open_driver(is_sink=False)

    @contextmanager
    def sink(self) -> Iterator[Any]:
        """Open the endpoint as a block that takes bursts, each with a LENGTH_TAG."""
        if self.kind == "recording":
            with recording.writing(Path(self.name), self.rate, self.frequency) as write:
                yield recording_sink(write)
        else:
            yield self._open_driver(is_sink=True)

    def _open_driver(self, *, is_sink: bool) -> Any:
        """Make GNU Radio's block for a socket or a radio. A driver's error becomes an OSError."""
        module_name = _DRIVER_MODULES[self.kind]
        try:
            module = import_module(f"gnuradio.{module_name}")
        except ImportError:
            raise ValueError(f"this GNU Radio was installed without gr-{module_name}") from None

        openers = {"zmq": self._open_zmq, "soapy": self._open_soapy, "uhd": self._open_uhd}
        try:
            return openers[self.kind](module, is_sink)
        except (RuntimeError, LookupError, ValueError) as error:
            raise OSError(f"{self.name}: {str(error).strip()}") from None

    def _open_zmq(self, zeromq: Any, is_sink: bool) -> Any:
        make_block = zeromq.push_sink if is_sink else zeromq.pull_source
        address = self.address.replace("//localhost:", "//127.0.0.1:")  # ZeroMQ binds to no name.
        return make_block(
            itemsize=gr.sizeof_gr_complex,
            vlen=1,
            address=address,
            timeout=_ZMQ_TIMEOUT_MS,
            pass_tags=False,
            hwm=_ZMQ_HIGH_WATER_MARK,
        )

    def _open_soapy(self, soapy: Any, is_sink: bool) -> Any:
        device = self.address
        if device and "=" not in device:
            device = f"driver={device}"
        make_block = soapy.sink if is_sink else soapy.source
        # One channel of complex floats. The device, stream, tuning and other settings are empty.
        radio = make_block(device, "fc32", 1, "", "", [""], [""])
        if is_sink:
            radio.set_length_tag_name(LENGTH_TAG)
        elif radio.has_gain_mode(0):
            radio.set_gain_mode(0, False)  # An AGC would spoil a burst by changing its gain.
        radio.set_sample_rate(0, self.rate)
        radio.set_frequency(0, self.frequency)
        if self.gain is not None:
            radio.set_gain(0, self.gain)
        if self.antenna:
            radio.set_antenna(0, self.antenna)
        self._check_rate(radio.get_sample_rate(0))
        return radio

    def _open_uhd(self, uhd: Any, is_sink: bool) -> Any:
        stream_args = uhd.stream_args(cpu_format="fc32", channels=[0])
        if is_sink:
            radio = uhd.usrp_sink(self.address, stream_args, LENGTH_TAG)
        else:
            radio = uhd.usrp_source(self.address, stream_args)
        radio.set_samp_rate(self.rate)
        radio.set_center_freq(self.frequency, 0)
        if self.gain is not None:
            radio.set_gain(self.gain, 0)
        if self.antenna:
            radio.set_antenna(self.antenna, 0)
        self._check_rate(radio.get_samp_rate())
        return radio

    def _check_rate(self, actual_rate: float) -> None:
        """Refuse a radio that has silently rounded the sample rate to one that it has."""
        if self.rate and abs(actual_rate / self.rate - 1) > _MAX_RATE_ERROR:
            raise ValueError(
                f"the radio runs at {actual_rate:.10g} samples a second in place of "
                f"{self.rate:.10g}: choose a rate that both radios have"
            )
