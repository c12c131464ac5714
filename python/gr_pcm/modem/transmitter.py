"""Packets to bursts of samples."""

from typing import Any

import numpy as np

from .._support import arguments
from ..codec.code import Code, checked_code
from ..codec.stored import PRESETS, preset, preset_name_of
from .header import VERSION, Header, fingerprint
from .layout import MAX_PAYLOAD_SYMBOLS, layout_for
from .payload import MAX_PACKET_BYTES, interleaved, payload_bits, payload_symbols
from .pulse import Pulse, Samples


class Transmitter:
    """Bursts carry any `code`, by default the paper's. No sample's I or Q exceeds `peak`."""

    def __init__(
        self, code: Code | None = None, samples_per_symbol: int = 4, *, peak: float = 0.7
    ) -> None:
        self._pulse, self._peak = Pulse(samples_per_symbol), arguments.real("peak", peak, 1e-6, 1e6)
        self.code = preset("paper") if code is None else code
        self.sequence = 0  # That of the next packet. It wraps around at 65,536.

    @property
    def code(self) -> Code:
        """That of the next packet. It may change, and a receiver follows it among the presets."""
        return self._code

    @code.setter
    def code(self, code: Code) -> None:
        self._code = checked_code(code)
        self._fingerprint = fingerprint(code)
        self._preset = PRESETS.index(preset_name_of(code) or "paper")
        largest = np.abs(code.points.view(float)).max() / (1 if code.is_complex else 2**0.5)
        largest = max(largest, 0.5**0.5) * self._pulse.greatest_gain
        self._scale = np.float32(self._peak / largest * (1 - 1e-6))  # Room for rounding.

    def noise_var(self, esn0_db: float) -> float:
        """The variance of noise on each sample that gives these bursts this Es/N0."""
        ratio = 10 ** (arguments.real("esn0_db", esn0_db, -200, 200) / 10)
        return float(self._scale) ** 2 * self._pulse.sps / ratio

    def burst(self, packet: Any) -> Samples:
        """The samples for 1 to 65,535 bytes, with silence at the end to flush a radio's filters."""
        data = self.checked(packet)
        header = Header(VERSION, self._preset, len(data), self.sequence, self._fingerprint)
        self.sequence = (self.sequence + 1) % (1 << 16)
        payload = interleaved(self.code, self.code.modulate(payload_bits(self.code, header, data)))
        symbols = layout_for(len(payload)).filled(np.concatenate([header.symbols(), payload]))
        return self._pulse.shaped(np.pad(symbols * self._scale, (0, 20 + len(symbols) // 2048)))

    def checked(self, packet: Any) -> bytes:
        """The packet's bytes, if a burst can carry them."""
        return checked_packet(self.code, packet)


def checked_packet(code: Code, packet: Any) -> bytes:
    """The packet's bytes, if a burst of this code can carry them."""
    is_array = isinstance(packet, np.ndarray) and packet.dtype == np.uint8
    if not is_array and not isinstance(packet, bytes | bytearray | memoryview):
        raise arguments.refusal("a packet", "bytes or an array of uint8", packet)
    data = bytes(packet)
    arguments.integer("a packet's length in bytes", len(data), 1, MAX_PACKET_BYTES)
    if payload_symbols(code, len(data)) > MAX_PAYLOAD_SYMBOLS:
        raise ValueError(
            f"a packet of {len(data):,} bytes takes more than {MAX_PAYLOAD_SYMBOLS:,} symbols "
            "with this code: send shorter ones"
        )
    return data
