"""Sending numbered frames through a channel, and noting those that arrive wrong.

A frame's payload, noise and fading depend only on the seed, the Eb/N0 and the frame's number. So
any worker can run any stretch of frames, and the counts come out the same.
"""

import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import __version__
from .._support.jit import kernel
from ..codec.code import noise_var_at
from ..modulation.constellation import dimensions
from .noise import normal_samples, words_for
from .scheme import Scheme

# Frames are decoded this many symbols at a time, so that failed ones fill the decoder's lanes.
_BATCH_SYMBOLS = 1 << 20


class Outcome(NamedTuple):
    """A stretch of frames. `wrong` has a row for each wrong one: its number, bit errors and ok."""

    end: int
    wrong: NDArray[np.int64]
    frames_a_second: float


@dataclass(frozen=True)
class Trial:
    """One point of a curve."""

    scheme: Scheme
    channel: str
    seed: int
    ebn0_db: float
    version: str = __version__

    def run(self, first: int, end: int) -> Outcome:
        """Frames `first` to `end` - 1."""
        if self.version != __version__:
            raise ValueError(f"a worker has gr-pcm {__version__}, and this is {self.version}")
        started, wrong = time.perf_counter(), []
        step = max(32, _BATCH_SYMBOLS // self.scheme.n)
        for start in range(first, end, step):
            bits, received, noise_var = self.frames(start, min(step, end - start))
            result = self.scheme.decode(received, noise_var)
            differs = result.bits != bits
            which = np.flatnonzero(differs.any(axis=1))
            wrong.append(np.c_[start + which, differs[which].sum(axis=1), result.ok[which]])
        return Outcome(end, np.concatenate(wrong), (end - first) / (time.perf_counter() - started))

    def frames(self, first: int, count: int) -> tuple[NDArray[np.uint8], NDArray[Any], Any]:
        """The payloads, what the receiver has after equalising, and its noise variance."""
        k, n, points = self.scheme.k, self.scheme.n, self.scheme.labelled_points
        parts, is_fading = dimensions(points), self.channel == "rayleigh"
        payload_words = -(-k // 64)
        frame_words = payload_words + words_for(n * (parts + 2 * is_fading))
        key = np.random.SeedSequence(self.seed, spawn_key=[round(1e6 * self.ebn0_db) % (1 << 32)])
        source = np.random.PCG64DXSM(key).advance(first * frame_words)
        words = source.random_raw((count, frame_words))

        bits = np.unpackbits(words[:, :payload_words].astype("<u8").view(np.uint8), 1, k)
        normal = normal_samples(words, payload_words)
        received = np.ascontiguousarray(normal[:, : n * parts])
        received = received.view(np.complex64) if parts == 2 else received
        noise_var: Any = noise_var_at(self.ebn0_db, k, n, points)
        deviation = np.float32((noise_var / parts) ** 0.5)
        if is_fading:
            power = np.maximum(
                (normal[:, -2 * n :: 2] ** 2 + normal[:, 1 - 2 * n :: 2] ** 2) / 2, 1e-9
            )
            received, noise_var = received / np.sqrt(power), np.float32(noise_var) / power
        labels = np.ascontiguousarray(self.scheme.encode(bits))
        _add_points(points.astype(received.dtype), labels.ravel(), deviation, received.ravel())
        return bits, received, noise_var


@kernel
def _add_points(
    points: NDArray[Any], labels: NDArray[np.uint8], deviation: np.float32, noise: NDArray[Any]
) -> None:
    for i in range(len(labels)):
        noise[i] = points[labels[i]] + deviation * noise[i]
