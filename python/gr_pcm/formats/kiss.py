"""KISS, the framing between a packet-radio program and its modem, or TNC.

A frame lies between two FEND bytes, and FESC escapes any FEND or FESC inside it. Its first byte has
a port in its high nibble, and a command in its low one. Command 0 carries data.
"""

from typing import NamedTuple

_FEND = b"\xc0"
_FESC = b"\xdb"
_ESCAPED_FEND = b"\xdb\xdc"
_ESCAPED_FESC = b"\xdb\xdd"
_COMMAND_MASK = 0x0F
_DATA = 0
# TX delay, persistence, slot time, TX tail, full duplex, and "set hardware".
_SETTINGS = range(1, 7)
_LEAVE_KISS = 0xFF


class BadFrame(NamedTuple):
    """A frame that cannot be read, with the reason in words."""

    reason: str


def encode_frame(frame: bytes) -> bytes:
    r"""Escape a frame, whose first byte is its port and command, and put it between FENDs.

    >>> encode_frame(b"\x00a\xc0").hex(" ")
    'c0 00 61 db dc c0'
    """
    return _FEND + frame.replace(_FESC, _ESCAPED_FESC).replace(_FEND, _ESCAPED_FEND) + _FEND


def is_data(frame: bytes) -> bool:
    """Whether a frame carries data, on any port."""
    return frame[0] & _COMMAND_MASK == _DATA


def is_setting(frame: bytes) -> bool:
    """Whether a frame only sets up a TNC, and so holds nothing for the other end."""
    return frame[0] & _COMMAND_MASK in _SETTINGS or frame[0] == _LEAVE_KISS


class FrameReader:
    r"""Finds the frames in a stream of bytes, however that is cut into pieces.

    Whatever comes before the first FEND is no frame. Programs put a TNC into KISS mode there.

    Args:
        max_bytes: The length of the longest frame, with its first byte and without its escapes.

    Examples:
        >>> reader = FrameReader(100)
        >>> reader.feed(b"KISS ON\r\xc0\x10one\xdb"), reader.feed(b"\xdd\xc0")
        ([], [b'\x10one\xdb'])
    """

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._escaped = bytearray()  # The frame so far. It is cut short once it is too long.
        self._has_begun = False

    def feed(self, data: bytes) -> list[bytes | BadFrame]:
        """Take the next bytes, and return the frames that end in them."""
        frames = []
        *ended, rest = data.split(_FEND)
        for piece in ended:
            self._add(piece)
            if self._escaped:
                frames.append(self._unescaped())
            self._escaped.clear()
            self._has_begun = True
        self._add(rest)
        return frames

    def finish(self) -> list[bytes | BadFrame]:
        """End the stream, and return the frame that this cuts short, if there is one."""
        is_cut = bool(self._escaped.strip())  # A script may end with a newline.
        self._escaped.clear()
        return [BadFrame("the connection ended inside it")] if is_cut else []

    def _add(self, piece: bytes) -> None:
        if self._has_begun:
            self._escaped += piece[: 2 * self._max_bytes + 1 - len(self._escaped)]

    def _unescaped(self) -> bytes | BadFrame:
        escaped = bytes(self._escaped)
        frame = escaped.replace(_ESCAPED_FEND, _FEND).replace(_ESCAPED_FESC, _FESC)
        if len(frame) > self._max_bytes:
            return BadFrame(f"it has more than {self._max_bytes - 1:,} bytes")
        if escaped.count(_FESC) != len(escaped) - len(frame):
            return BadFrame("it has a FESC that is followed by neither TFEND nor TFESC")
        return frame
