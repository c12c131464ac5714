"""Sign-bit shaping, after Iscan, Boehnke and Xu, "Sign-Bit Shaping Using Polar Codes".

The shaping bits are free, so the transmitter may add to the last level any word of the polar code
that they span. Take the energy that flipping a symbol's last bit would cost as its LLR. The
likeliest word of that code is then the cheapest, and the list decoder finds it.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._support.hashed import hashed_bits
from ..modulation.constellation import Points
from .crc import crc_named
from .decoders.vector.decoder import VectorDecoder
from .encoder import Encoder
from .multilevel import MultilevelCode

LIST_SIZE = 32
# Costs are rounded to this many steps, so that neither the points' scale nor the CPU matters.
_COST_STEPS = 4096
# Symbols from which the points' probabilities are counted. The energy is then right to 0.005 dB.
_MEASURED_SYMBOLS = 1 << 20
# Few enough to stay in cache, and for Ctrl-C to be noticed.
_CHUNK_SYMBOLS = 1 << 17

Bytes = NDArray[np.uint8]


class Shaper:
    """`positions` marks the shaping bits in the last level. Threads may share it."""

    def __init__(self, positions: NDArray[np.bool_], n: int, labelled_points: Points) -> None:
        self._savings = flip_savings(labelled_points)
        frozen = ~positions[None]
        self._code = MultilevelCode.plain(
            frozen, np.zeros_like(frozen, np.uint8), crc_named(None), n
        )
        self._decoder, self._encoder = VectorDecoder(self._code, LIST_SIZE), Encoder(self._code)

    def __call__(self, labels: Bytes) -> Bytes:
        """Change the last bits of (frames, n) labels for the least energy, in place."""
        labels ^= self._encoder(self.bits_for(labels))
        return labels

    def bits_for(self, labels: Bytes) -> Bytes:
        """The best shaping bits, for labels in which they are all 0."""
        bits, ok = np.empty((len(labels), self._code.k), np.uint8), np.empty(len(labels), bool)
        step = max(1, _CHUNK_SYMBOLS // self._code.n)
        for some in (slice(first, first + step) for first in range(0, len(labels), step)):
            savings = self._savings.take(labels[some, None])
            self._decoder.decode_into(savings, 1.0, bits[some], ok[some])
        return bits


def can_shape(labelled_points: Points) -> bool:
    """Whether the last bit of a label has a say in its energy."""
    return bool(_savings(labelled_points).max() > 1e-6 * np.abs(labelled_points).max() ** 2)


def flip_savings(labelled_points: Points) -> NDArray[np.float32]:
    """For each label, the energy saved by flipping its last bit, as a share of the most."""
    if not can_shape(labelled_points):
        raise ValueError(
            "shaping needs a labeling whose last bit chooses between points of unequal energy, "
            "such as set partitioning of 4pam or 16qam"
        )
    savings = _savings(labelled_points)
    return (np.rint(savings / savings.max() * _COST_STEPS) / _COST_STEPS).astype(np.float32)


def _savings(labelled_points: Points) -> NDArray[np.float64]:
    energies = labelled_points.real**2 + labelled_points.imag**2
    return np.asarray(energies - energies.reshape(-1, 2)[:, ::-1].ravel())


def label_probabilities(encode: Callable[[Bytes], Bytes], k: int, n: int, size: int) -> NDArray:
    """How often each label is sent for a fixed set of pseudo-random payloads. None is never."""
    payloads = hashed_bits("shaping payloads", (-(-_MEASURED_SYMBOLS // n), k))
    counts = np.bincount(encode(payloads).ravel(), minlength=size) + 1
    return counts / counts.sum()
