"""Packets to bursts of samples."""

from typing import Any

import numpy as np

from .._support import arguments
from ..codec.code import Code
from ..dsp.arrays import Samples
from ..packet.framing import MAX_PACKET_BYTES
from ..packet.header import SEQUENCE_MODULUS
from ..packet.payload import MAX_PAYLOAD_SYMBOLS, checked_packet, encode_payload, payload_symbols
from .profiles import profile_named

# This keeps rounding errors from lifting a sample above the peak.
_HEADROOM = 1 - 1e-6


class Transmitter:
    """Turns packets of bytes into bursts of complex samples for a radio.

    Args:
        code: The code of the payloads, or None for the profile's own.
        samples_per_symbol: A whole number from 2 to 16.
        profile: The kind of burst, which `gr-pcm profiles` lists. The receiver needs the same.
        peak: No sample's I or Q exceeds this, which may be from 1e-6 to 1e6. The mean power then
            depends on the code's peak-to-average power ratio (PAPR).

    Attributes:
        sequence: The sequence number of the next burst. It wraps around at 65,536.

    Raises:
        ValueError: If an argument is of the wrong kind or out of range.

    Examples:
        >>> import gr_pcm
        >>> from gr_pcm.modem import Transmitter
        >>> transmitter = Transmitter(gr_pcm.preset("paper"), samples_per_symbol=2)
        >>> samples = transmitter.burst(b"hello")
        >>> samples.dtype.name, len(samples), transmitter.sequence
        ('complex64', 1272, 1)
    """

    def __init__(
        self,
        code: Code | None = None,
        samples_per_symbol: int = 4,
        *,
        profile: str = "standard",
        peak: float = 0.7,
    ) -> None:
        self._profile = profile_named(profile)
        self._waveform = self._profile.waveform(samples_per_symbol)
        self._peak = arguments.real("peak", peak, 1e-6, 1e6)
        self.code = self._profile.code_or_own(code)
        self.sequence = 0

    @property
    def profile(self) -> str:
        """The name of the transmitter's profile."""
        return self._profile.name

    @property
    def code(self) -> Code:
        """The code of the next burst. It may be set, and a receiver follows among the presets."""
        return self._code

    @code.setter
    def code(self, code: Code | None) -> None:
        code = self._profile.code_or_own(code)
        self._code = code
        self._blank_header = self._profile.header_format.header_for(code)

        symbol_peak = np.abs(code.points.view(float)).max()
        if not code.is_complex:
            symbol_peak /= 2**0.5  # Two real symbols share the energy of a complex one.
        sample_peak = self._waveform.peak_amplitude(symbol_peak)
        # Samples are in single precision, and `noise_var` must see the scale that they get.
        self._scale = float(np.float32(self._peak / sample_peak * _HEADROOM))

    def noise_var(self, esn0_db: float) -> float:
        """Find how much noise gives this transmitter's bursts a certain Es/N0.

        Args:
            esn0_db: The Es/N0 in dB, for a complex symbol, from -200 to 200.

        Returns:
            The mean squared magnitude of the complex noise to add to each sample.
        """
        esn0 = 10 ** (arguments.real("esn0_db", esn0_db, -200, 200) / 10)
        return self._scale**2 * self._waveform.symbol_energy / esn0

    def burst(self, packet: Any) -> Samples:
        """Make the burst for one packet, and advance `sequence`.

        Args:
            packet: 1 to 65,535 bytes, as bytes or an array of uint8.

        Returns:
            A flat array of complex64 samples. It ends in silence, to flush a radio's filters.

        Raises:
            ValueError: If a burst cannot carry the packet.
        """
        data = self.checked(packet)
        header = self._blank_header._replace(length=len(data), sequence=self.sequence)
        self.sequence = (self.sequence + 1) % SEQUENCE_MODULUS
        payload = encode_payload(self.code, header, data)
        return self._waveform.modulate(header.symbols(), payload, self._scale)

    def burst_length(self, packet_bytes: int) -> int:
        """Find how long a packet's burst is, without making it.

        Args:
            packet_bytes: The length of the packet, from 1 to 65,535. One that is too long for
                this code counts as the longest that is not.

        Returns:
            The number of samples, with the silence at the end.
        """
        length = arguments.integer("packet_bytes", packet_bytes, 1, MAX_PACKET_BYTES)
        symbols = min(payload_symbols(self.code, length), MAX_PAYLOAD_SYMBOLS)
        return self._waveform.burst_length(symbols)

    @property
    def tail_length(self) -> int:
        """Every burst ends in at least this many samples of silence, which flush a short filter."""
        return self._waveform.tail_length

    def checked(self, packet: Any) -> bytes:
        """Check a packet without sending it.

        Args:
            packet: What might be given to `burst`.

        Returns:
            The packet as bytes.

        Raises:
            ValueError: If it is not 1 to 65,535 bytes, or would take more than 4,194,304 symbols
                with this code.
        """
        return checked_packet(self.code, packet)
