"""Channels to design for, to simulate, and to find the limits of.

Every `channel=` argument takes one of these objects, an instance of your own subclass of
`Channel`, or a name: "awgn", "rayleigh", or "rician:4" for `Rician(4)`.

>>> import gr_pcm
>>> for channel in Awgn(), Rician(k_factor=4), Rayleigh():
...     print(f"{gr_pcm.shannon_limit(512, 512, channel=channel):.2f} dB in {channel.label}")
1.76 dB in AWGN
2.38 dB in Rician fading, K = 4
3.30 dB in Rayleigh fading
"""

from . import models
from .channel import Channel, FadingState
from .models import *  # noqa: F403 (so that a new channel needs no line here)

__all__ = ["Channel", "FadingState"]
__all__ += models.__all__
