"""A packet as the complex symbols of a payload, and equalised symbols as a packet."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codec.code import Code
from ..codec.decoder import Decoder
from .error_vector import blind_error_power, decoded_error_power, seems_compressed
from .framing import codeword_count, deframe_packet, frame_packet, packet_bytes
from .header import Header
from .interleaving import (
    NoiseVar,
    Symbols,
    deinterleave,
    deinterleave_noise_var,
    interleave,
    symbols_per_codeword,
)

# This bounds what a receiver has to hold.
MAX_PAYLOAD_SYMBOLS = 1 << 22


def payload_symbols(code: Code, length: int) -> int:
    """How many complex symbols a packet of `length` bytes takes."""
    return codeword_count(length, code.k) * symbols_per_codeword(code)


def min_decodable_symbols(code: Code, length: int) -> int:
    """How many of a payload's symbols must arrive. Fewer hold fewer bits than its codewords do."""
    return payload_symbols(code, length) * code.k // (code.m * code.n)


def checked_packet(code: Code, packet: Any) -> bytes:
    """The packet's bytes, or a ValueError if it is no packet that this code can carry."""
    data = packet_bytes(packet)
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


class _Codewords(NamedTuple):
    """Some of a packet's codewords: their indices, received symbols and noise variances."""

    indices: NDArray[np.intp]
    received: NDArray[Any]
    noise_var: NoiseVar

    def select(self, is_chosen: NDArray[np.bool_]) -> "_Codewords":
        """Those of the codewords that this mask picks."""
        noise_var = self.noise_var
        if isinstance(noise_var, np.ndarray):
            noise_var = noise_var[is_chosen]
        return _Codewords(self.indices[is_chosen], self.received[is_chosen], noise_var)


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
        # For each pass, the codewords that it tried, and which of them passed.
        self._passes: list[tuple[_Codewords, NDArray[np.bool_]]] = []

    def decode(self, symbols: Symbols, noise_var: NoiseVar) -> int:
        """Try the codewords that are not yet decoded, and return how many of them succeed.

        Args:
            symbols: An estimate of every symbol of the payload.
            noise_var: The variance of their errors, as one number or one for each symbol.
        """
        codewords = _Codewords(
            np.arange(self.codewords),
            deinterleave(self._code, symbols, self.codewords),
            deinterleave_noise_var(self._code, noise_var, self.codewords),
        )
        if self._passes:
            codewords = codewords.select(self._is_undecoded)
        undecoded_before = self.undecoded
        self._passes.append((codewords, self._decode(codewords)))
        return undecoded_before - self.undecoded

    def recheck(self, full_list_decoder: Decoder) -> bool:
        """Decode again, with the full list, each codeword that has passed its CRC.

        An adaptive decoder stops at the first list that passes the CRC, and is now and then wrong.
        Each codeword is checked on the symbols that it passed on, which were estimated without its
        help. Later passes use the full list too.

        Returns:
            Whether any codeword has changed.
        """
        self._decoder = full_list_decoder
        bits_before = self._bits.copy()
        for codewords, ok in self._passes:
            if ok.any():
                self._decode(codewords.select(ok))
        return not np.array_equal(self._bits, bits_before)

    def known_symbols(self) -> Symbols:
        """The payload as it was sent, with 0 for each symbol of a codeword not yet decoded."""
        codewords = self._code.modulate(self._bits)
        codewords[self._is_undecoded] = 0
        return interleave(self._code, codewords)

    def packet(self) -> tuple[bytes, bool]:
        """The best guess at the packet after at least one pass, and whether its CRC-32 holds."""
        return deframe_packet(self._bits, self._header.length, self._header.to_bytes())

    def error_power(self, symbols: Symbols, pilot_noise_var: float, *, crc_ok: bool) -> float:
        """The mean squared error of the symbols that the last pass was given.

        Args:
            symbols: Those symbols.
            pilot_noise_var: The mean squared error of the pilots among them.
            crc_ok: Whether the packet's CRC-32 holds.
        """
        # Encoding again can take a fifth of a burst's time, so a good packet gets it only in doubt.
        if crc_ok and not seems_compressed(symbols, pilot_noise_var):
            return pilot_noise_var
        # If all codewords pass and yet the packet fails, their passing means nothing.
        if not crc_ok and self.undecoded in (0, self.codewords):
            return blind_error_power(self._code, symbols, pilot_noise_var)
        is_right = ~self._is_undecoded | crc_ok
        received = deinterleave(self._code, symbols, self.codewords)
        return decoded_error_power(self._code, received[is_right], self._bits[is_right])

    def _decode(self, codewords: _Codewords) -> NDArray[np.bool_]:
        """Decode these codewords, keep their bits, and return which of them pass their CRC."""
        result = self._decoder.decode(codewords.received, codewords.noise_var)
        self._bits[codewords.indices] = result.bits
        self._is_undecoded[codewords.indices] = ~result.ok
        self.undecoded = int(np.count_nonzero(self._is_undecoded))
        return result.ok
