"""What a receiver reports of each burst."""

from dataclasses import dataclass, field

import numpy as np

from ..dsp.arrays import Symbols


@dataclass(frozen=True, eq=False)
class Burst:
    """One burst that a `Receiver` has found, whether or not it could be decoded.

    Attributes:
        position: The number in the stream of the burst's first sample.
        esn0_db: The Es/N0 in dB as the decoder sees it, after equalisation. An amplifier's
            distortion of the payload counts as noise.
        frequency_offset: The carrier frequency offset (CFO) from the stream's centre, in cycles a
            sample. It includes the offset that the receiver was given. For sound, it is
            from the middle of the profile's band.
        sequence: The transmitter's count of its bursts, or None if the header could not be read.
        data: The packet. If there is a `problem`, it is a wrong guess or empty.
        problem: None for a good packet. Otherwise "header" or "payload" if that part is damaged,
            "code" if the transmitter uses another code, or "format" if this release cannot read
            the burst.
        reason: The problem in words.
        symbols: The payload's equalised complex symbols, with a mean energy of 1 before noise.
            The array is empty if the receiver did not get as far as the payload.
        preset: The name of the payload's code, if that is a preset.
        channel: For the OFDM profiles, the estimated complex gains, with a row for each OFDM symbol
            and a column for each carrier from the lowest up. Otherwise the array is empty.

    Examples:
        >>> from gr_pcm.modem import Receiver, Transmitter
        >>> samples = Transmitter().burst(b"hello")
        >>> (burst,) = Receiver().feed(samples)
        >>> burst.ok, burst.data, burst.position, burst.preset
        (True, b'hello', 0, 'paper')
        >>> samples[1500:] = 0
        >>> (burst,) = Receiver().feed(samples)
        >>> burst.ok, burst.problem
        (False, 'payload')
    """

    position: int
    esn0_db: float
    frequency_offset: float
    sequence: int | None = None
    data: bytes = b""
    problem: str | None = None
    reason: str = ""
    symbols: Symbols = field(default_factory=lambda: np.empty(0, np.complex64), repr=False)
    preset: str | None = None
    channel: Symbols = field(default_factory=lambda: np.empty((0, 0), np.complex64), repr=False)

    @property
    def ok(self) -> bool:
        """Whether `data` is the packet that was sent, by its CRC-32."""
        return self.problem is None
