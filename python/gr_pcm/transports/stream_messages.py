"""The packets in which two stations exchange a stream of bytes each way."""

import struct
from enum import IntEnum
from typing import NamedTuple

# The kind, the sender's run, and an offset in a stream.
_HEADER = struct.Struct(">BIQ")


class Kind(IntEnum):
    """What a message says. No value is that of a KISS data frame's first byte."""

    DATA = 0xB1  # These bytes of the sender's stream begin at the offset.
    END = 0xB2  # The sender's stream has ended at the offset.
    WRITTEN = 0xB3  # The sender has written the other's stream up to the offset.
    COMPLETE = 0xB4  # It has written all of that stream, which ended at the offset.
    ABORT = 0xB5  # The sender has failed or been stopped, after moving so many bytes.


class Message(NamedTuple):
    """One packet.

    Attributes:
        kind: What it says.
        run: A random 32-bit number that is new each time the sender starts.
        offset: A count of bytes, as the kind explains.
        data: The bytes of a DATA message.
    """

    kind: Kind
    run: int
    offset: int
    data: bytes = b""

    def packed(self) -> bytes:
        """The message as a packet."""
        return _HEADER.pack(self.kind, self.run, self.offset) + self.data

    @classmethod
    def unpacked(cls, packet: bytes) -> "Message | None":
        """The message in a packet, or None if it holds something else."""
        try:
            kind, run, offset = _HEADER.unpack_from(packet)
            return cls(Kind(kind), run, offset, packet[_HEADER.size :])
        except (struct.error, ValueError):
            return None
