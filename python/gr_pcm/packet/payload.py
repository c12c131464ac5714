"""A packet as the complex symbols of a payload, and equalised symbols as a packet."""

from typing import Any

import numpy as np

from .._support import arguments
from ..codec.code import Code
from ..codec.decoder import Decoder
from .framing import codeword_count, deframe_packet, frame_packet
from .header import Header
from .interleaving import (
    NoiseVar,
    Symbols,
    deinterleave,
    deinterleave_noise_var,
    interleave,
    symbols_per_codeword,
)

MAX_PACKET_BYTES = 65_535
# This bounds what a receiver has to hold.
MAX_PAYLOAD_SYMBOLS = 1 << 22


def payload_symbols(code: Code, length: int) -> int:
    """How many complex symbols a packet of `length` bytes takes."""
    return codeword_count(length, code.k) * symbols_per_codeword(code)


def checked_packet(code: Code, packet: Any) -> bytes:
    """The packet's bytes, or a ValueError if it is no packet that this code can carry."""
    is_byte_array = isinstance(packet, np.ndarray) and packet.dtype == np.uint8
    if not is_byte_array and not isinstance(packet, bytes | bytearray | memoryview):
        raise arguments.refusal("a packet", "bytes or an array of uint8", packet)
    data = bytes(packet)
    arguments.integer("a packet's length in bytes", len(data), 1, MAX_PACKET_BYTES)
    if payload_symbols(code, len(data)) > MAX_PAYLOAD_SYMBOLS:
        raise ValueError(
            f"a packet of {len(data):,} bytes takes more than {MAX_PAYLOAD_SYMBOLS:,} symbols "
            "with this code: send shorter ones"
        )
    return data


def encode_payload(code: Code, header: Header, data: bytes) -> Symbols:
    """Frame, encode and interleave a packet. The symbols have a mean energy of 1."""
    bits = frame_packet(data, code.k, header.to_bytes())
    return interleave(code, code.modulate(bits))


class PayloadDecoder:
    """Decodes one packet, in as many passes as its caller has estimates of the symbols.

    A codeword that passes its own CRC is kept, and later passes work only on the others.

    Attributes:
        codewords: How many codewords the packet takes.
        undecoded: How many of them have not been decoded.
    """

    def __init__(self, decoder: Decoder, header: Header) -> None:
        self._decoder = decoder
        self._code = decoder.code
        self._header = header
        self.codewords = codeword_count(header.length, self._code.k)
        self.undecoded = self.codewords
        self._bits = np.zeros((self.codewords, self._code.k), np.uint8)
        self._is_undecoded = np.ones(self.codewords, bool)

    def decode(self, symbols: Symbols, noise_var: NoiseVar) -> int:
        """Try the codewords that are not yet decoded, and return how many of them succeed.

        Args:
            symbols: An estimate of every symbol of the payload.
            noise_var: The variance of their errors, as one number or one for each symbol.
        """
        pending = self._is_undecoded.nonzero()[0]
        received = deinterleave(self._code, symbols, self.codewords)[pending]
        variances = deinterleave_noise_var(self._code, noise_var, self.codewords)
        if isinstance(variances, np.ndarray):
            variances = variances[pending]
        result = self._decoder.decode(received, variances)
        self._bits[pending] = result.bits
        self._is_undecoded[pending] = ~result.ok
        newly_decoded = int(np.count_nonzero(result.ok))
        self.undecoded -= newly_decoded
        return newly_decoded

    def known_symbols(self) -> Symbols:
        """The payload as it was sent, with 0 for each symbol of a codeword not yet decoded."""
        codewords = self._code.modulate(self._bits)
        codewords[self._is_undecoded] = 0
        return interleave(self._code, codewords)

    def packet(self) -> tuple[bytes, bool]:
        """The best guess at the packet after at least one pass, and whether its CRC-32 holds."""
        return deframe_packet(self._bits, self._header.length, self._header.to_bytes())
