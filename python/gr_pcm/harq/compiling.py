"""Compiling a station's kernels ahead of time."""

import functools

import numpy as np

from ..codec.decoder import Decoder
from ..codec.stored import preset
from ..modem import receiver
from ..modem.profiles import profile_named
from .station import Station


@functools.lru_cache(16)  # What has been compiled stays so.
def warm_up(profile: str = "standard", list_size: int = 32) -> None:
    """Compile all that a `Station` runs, so that it need not while samples wait.

    Args:
        profile: The station's profile.
        list_size: Its list size.

    Examples:
        >>> import gr_pcm
        >>> gr_pcm.harq.warm_up()
    """
    receiver.warm_up(profile_named(profile).code_or_own(None), list_size, profile)
    code = preset("k512-n512")
    some_bits = np.arange(code.k) < 100
    silence = np.zeros(code.n, np.float32)
    Decoder(code, list_size).decode_with_symbols(silence, 1.0, known_mask=some_bits, known_bits=0)
    first = Station(0, 1, profile, list_size=list_size)
    second = Station(1, 0, profile, list_size=list_size)
    first.send(bytes(1000))
    for _ in range(2):
        for sender, listener in (first, second), (second, first):
            samples = np.pad(sender.transmit(), (0, 100))
            sender.feed(np.zeros_like(samples))
            listener.feed(samples)
