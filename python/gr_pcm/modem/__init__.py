"""A burst modem on arrays: packets to samples, and a radio's samples to packets.

It joins a waveform from `gr_pcm.waveforms`, which knows no code, to the coding in `gr_pcm.packet`,
which knows no samples. docs/burst-format.md gives the format.

Examples:
    >>> import numpy as np
    >>> from gr_pcm.modem import Receiver, Transmitter
    >>> samples = Transmitter().burst(b"hello") * 0.01 * np.exp(2j)
    >>> [burst.data for burst in Receiver().feed(samples)]
    [b'hello']
"""

from .burst import Burst
from .receiver import Receiver
from .stats import ReceiverStats
from .transmitter import Transmitter

__all__ = ["Burst", "Receiver", "ReceiverStats", "Transmitter"]
