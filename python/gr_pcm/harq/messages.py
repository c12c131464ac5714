"""The three messages that stations exchange, and their bytes. docs/link-format.md specifies them.

A `Call` and its `Answer` open a session, and each burst after that is a `Turn`. A station counts
its turns from 1. A turn of the peer's is named by its *age*, which counts back from the echo.
"""

import struct
from typing import NamedTuple

from ..packet.freezing import Depths
from .quality import Quality

NONCE_BYTES = 8
MARK_BYTES = 4
MAX_AGE = 0xFFFF
# A receiver keeps the symbols of this many bursts, and one report asks for the relief of so many.
MAX_KEPT = 8
MAX_REQUESTS = 2
# A burst has at most this many codewords of data, and their code this many levels.
MAX_CODEWORDS = 128
MAX_LEVELS = 6

_QUALITY = "hB"
_ESN0_STEP_DB = 0.01
_SPREAD_STEP_DB = 0.04
_ANSWER = struct.Struct(f">{NONCE_BYTES}s{NONCE_BYTES}sH{_QUALITY}")
_TURN = struct.Struct(f">{MARK_BYTES}sHH{_QUALITY}B")
_KEPT = struct.Struct(">HB")
_MAX_REQUEST_BYTES = 1 + MAX_LEVELS + MAX_CODEWORDS // 8
MAX_MESSAGE_BYTES = (
    _TURN.size + MAX_LEVELS + MAX_KEPT * _KEPT.size + MAX_REQUESTS * _MAX_REQUEST_BYTES
)


class Call(NamedTuple):
    """Asks the peer for a session. The nonce is the caller's share of that session's name."""

    nonce: bytes

    def pack(self) -> bytes:
        """The message as bytes."""
        return self.nonce

    @classmethod
    def unpack(cls, content: bytes) -> "Call":
        """Read it from the start of some bytes, or raise `struct.error`."""
        return cls(*struct.unpack_from(f"{NONCE_BYTES}s", content))


class Answer(NamedTuple):
    """Offers a session to a caller.

    Attributes:
        nonce: The answering station's share of the session's name.
        caller_nonce: The call's, which shows that this answer is new.
        echo: The call's sequence number.
        quality: How well the call was heard.
    """

    nonce: bytes
    caller_nonce: bytes
    echo: int
    quality: Quality

    def pack(self) -> bytes:
        """The message as bytes."""
        return _ANSWER.pack(self.nonce, self.caller_nonce, self.echo, *_in_steps(self.quality))

    @classmethod
    def unpack(cls, content: bytes) -> "Answer":
        """Read it from the start of some bytes, or raise `struct.error`."""
        nonce, caller_nonce, echo, esn0, spread = _ANSWER.unpack_from(content)
        return cls(nonce, caller_nonce, echo, _from_steps(esn0, spread))


class Request(NamedTuple):
    """Asks for *relief*: more known bits of some codewords of one burst.

    Attributes:
        number: It counts that burst's requests from 1.
        depths: How deep the codewords are to be frozen.
        decoded: Bit i is set if codeword i needs none.
    """

    number: int
    depths: Depths
    decoded: int

    def pack(self) -> bytes:
        """The request as bytes."""
        flags = self.decoded.to_bytes(MAX_CODEWORDS // 8, "little").rstrip(b"\0")
        return bytes([self.number, *self.depths]) + flags

    @classmethod
    def unpack(cls, content: bytes, levels: int) -> "Request | None":
        """Read the request for a code of this many levels. It is None if the bytes hold none."""
        if len(content) <= levels:
            return None
        decoded = int.from_bytes(content[1 + levels :], "little")
        return cls(content[0], tuple(content[1 : 1 + levels]), decoded)


class Report(NamedTuple):
    """What a station has received.

    Attributes:
        echo: The low 16 bits of the number of the latest turn that it has heard, or 0.
        data_age: The age of the latest turn whose data it has decoded or kept.
        quality: How well the latest turn was heard.
        kept: For the age of each turn whose data it has kept undecoded, a packed `Request`, or
            nothing if the peer already has that.
    """

    echo: int
    data_age: int
    quality: Quality
    kept: dict[int, bytes]


class Turn(NamedTuple):
    """What precedes any data in a burst of a session.

    Attributes:
        mark: It stands for the session and the turn's whole number.
        report: What the sender has received.
        depths: How deep the data that follows is frozen from the start. It is empty for no data.
    """

    mark: bytes
    report: Report
    depths: Depths = ()

    def pack(self) -> bytes:
        """The message as bytes."""
        echo, data_age, quality, kept = self.report
        fixed = _TURN.pack(self.mark, echo, data_age, *_in_steps(quality), len(kept))
        entries = (_KEPT.pack(age, len(request)) + request for age, request in kept.items())
        return fixed + bytes(self.depths) + b"".join(entries)

    @classmethod
    def unpack(cls, content: bytes, levels: int) -> "Turn":
        """Read it, given the levels of the data's code or 0, or raise `struct.error`."""
        mark, echo, data_age, esn0, spread, kept_count = _TURN.unpack_from(content)
        depths = struct.unpack_from(f"{levels}B", content, _TURN.size)
        position = _TURN.size + levels
        kept = {}
        for _ in range(kept_count):
            age, length = _KEPT.unpack_from(content, position)
            (kept[age],) = struct.unpack_from(f"{length}s", content, position + _KEPT.size)
            position += _KEPT.size + length
        return cls(mark, Report(echo, data_age, _from_steps(esn0, spread), kept), depths)


Message = Call | Answer | Turn


def _in_steps(quality: Quality) -> tuple[int, int]:
    return round(quality.esn0_db / _ESN0_STEP_DB), round(quality.spread_db / _SPREAD_STEP_DB)


def _from_steps(esn0: int, spread: int) -> Quality:
    return Quality(esn0 * _ESN0_STEP_DB, spread * _SPREAD_STEP_DB)
