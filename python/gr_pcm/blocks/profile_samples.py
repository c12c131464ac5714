"""The kind of samples that a profile's bursts have in a stream."""

import numpy as np
from gnuradio import gr

from ..modem.profiles import profile_named


def sample_type(profile: str) -> type:
    """Floats for an audio profile, and otherwise complex numbers."""
    return np.float32 if profile_named(profile).is_audio else np.complex64


def sample_port(profile: str) -> gr.io_signature:
    """The signature of one stream of those samples, for a hierarchical block."""
    return gr.io_signature(1, 1, np.dtype(sample_type(profile)).itemsize)
