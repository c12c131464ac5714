"""Where samples go to and come from: a recording, a ZeroMQ socket or a radio."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from .._support import arguments
from ..blocks.overflows import MAX_HELD_SAMPLES
from ..formats import recording
from . import radios
from .recording_blocks import recording_sink, recording_source

_PREFIXES = ("zmq", "soapy", "uhd")
# When an ipc socket closes, a receiver that is behind loses what the system still holds for it.
# These zeros are several times that much.
_IPC_FLUSH_SAMPLES = 1 << 17


@dataclass(frozen=True)
class Endpoint:
    """A source or a sink of complex samples, as the command line names it.

    Attributes:
        name: The path of a recording, "-" for a pipe, zmq:ADDRESS, soapy:ARGS or uhd:ARGS.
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
        if self.format is not None and self.kind != "recording":
            raise ValueError("--format is for a recording or a pipe, and not a radio or a socket")

    @property
    def kind(self) -> str:
        """One of "recording", "zmq", "soapy" and "uhd"."""
        prefix, colon, _ = self.name.lower().partition(":")
        return prefix if colon and prefix in _PREFIXES else "recording"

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

    @property
    def flush_samples(self) -> int:
        """How many zeros must follow the last burst, to push it through the buffers on its way."""
        if self.kind == "soapy":
            return MAX_HELD_SAMPLES
        if self.kind == "zmq" and self.address.startswith("ipc:"):
            return _IPC_FLUSH_SAMPLES
        return 0

    @contextmanager
    def source(self, *, for_station: bool = False) -> Iterator[Any]:
        """Open the endpoint as a block that gives samples.

        A recording's block has it as `recording`, with what it says of its rate and frequency.
        For a station, a socket's block tags the bursts.
        """
        if self.kind == "recording":
            with recording.reading(Path(self.name), format=self.format, rate=self.rate) as opened:
                yield recording_source(opened)
        elif self.kind == "zmq":
            with _import_sockets(for_station).pulling(self.address) as block:
                yield block
        else:
            yield self._open_radio(is_sink=False)

    @contextmanager
    def sink(self, *, for_station: bool = False) -> Iterator[Any]:
        """Open the endpoint as a block that takes bursts, each with a `radios.LENGTH_TAG`.

        For a station, a socket marks the end of each burst, and waits for no receiver.
        """
        if self.kind == "recording":
            with recording.writing(
                Path(self.name), self.rate, self.frequency, format=self.format
            ) as write:
                yield recording_sink(write)
        elif self.kind == "zmq":
            with _import_sockets(for_station).pushing(self.address) as block:
                yield block
        else:
            yield self._open_radio(is_sink=True)

    def _open_radio(self, *, is_sink: bool) -> Any:
        """Make and set up GNU Radio's block for a radio. A driver's error becomes an OSError."""
        assert self.frequency is not None
        assert self.rate is not None
        open_block = radios.open_soapy if self.kind == "soapy" else radios.open_uhd
        try:
            block = open_block(self.address, is_sink=is_sink)
            radios.set_up_radio(
                block,
                frequency=self.frequency,
                rate=self.rate,
                gain=self.gain,
                antenna=self.antenna,
            )
        except (RuntimeError, LookupError, ValueError) as error:
            raise OSError(f"{self.name}: {str(error).strip()}") from None
        return block


def _import_sockets(for_station: bool) -> ModuleType:
    """The module for ZeroMQ. It needs pyzmq, which comes with a whole GNU Radio."""
    try:
        from . import sockets, station_sockets
    except ImportError:
        raise ValueError("a socket needs the pyzmq library: pip install pyzmq") from None
    return station_sockets if for_station else sockets
