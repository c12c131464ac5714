"""What `PacketCodec` reports of each packet."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DecodedPacket:
    """One packet that a `PacketCodec` has tried to decode.

    Attributes:
        ok: Whether `data` is the packet that was sent, by its CRC-32.
        data: The packet. Unless it is `ok`, this is a wrong guess or empty.
        esn0_db: The Es/N0 in dB for a complex symbol, from -60 to 60. It is measured on the pilots
            and on the codewords that were decoded.
        gain: The real gain between the symbols that were sent and those that were received.
        symbol_count: How many of the symbols were the packet's. Any others were padding.

    Examples:
        >>> import gr_pcm
        >>> codec = gr_pcm.PacketCodec(gr_pcm.preset("k512-n512"))
        >>> packet = codec.decode(-3 * codec.encode(b"hello"))
        >>> packet.ok, packet.data, round(packet.gain, 3), packet.symbol_count
        (True, b'hello', -3.0, 96)
    """

    ok: bool
    data: bytes
    esn0_db: float
    gain: float
    symbol_count: int


# What becomes of symbols that are too few for any packet.
NO_PACKET = DecodedPacket(ok=False, data=b"", esn0_db=-60.0, gain=1.0, symbol_count=0)
