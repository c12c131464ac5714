"""Frames to decode, and timers that measure the seconds that each frame takes."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import gr_pcm

# A function that does some work once, and returns the seconds that it took for each frame.
Timer = Callable[[], float]


class Workload(NamedTuple):
    """Random payloads of one code with real points, received through Gaussian noise.

    Attributes:
        code: The code that the frames were sent with.
        bits: The payloads, with shape (frames, k).
        received: The noisy symbols, with shape (frames, n).
        noise_var: The variance of the noise.
    """

    code: gr_pcm.Code
    bits: NDArray[np.uint8]
    received: NDArray[np.float32]
    noise_var: float

    @classmethod
    def draw(cls, code: gr_pcm.Code, ebn0_db: float, frames: int, seed: int = 0) -> "Workload":
        """Draw the payloads and the noise. The same seed gives the same frames."""
        random = np.random.default_rng(seed)
        noise_var = code.noise_var(ebn0_db)
        bits = random.integers(0, 2, (frames, code.k), np.uint8)
        noise = random.standard_normal((frames, code.n), np.float32) * noise_var**0.5
        received = (code.modulate(bits) + noise).astype(np.float32)
        return cls(code, bits, received, noise_var)

    @property
    def frames(self) -> int:
        """The number of frames."""
        return len(self.bits)

    def count_wrong(self, decoded: NDArray[np.uint8]) -> int:
        """Count the frames in which any decoded bit differs from the one that was sent."""
        is_wrong = decoded.reshape(self.bits.shape) != self.bits
        return int(is_wrong.any(axis=1).sum())

    def frame_errors(self, decoder: gr_pcm.Decoder) -> int:
        """Decode all frames, and count those that come out wrong."""
        return self.count_wrong(decoder.decode(self.received, self.noise_var).bits)

    def decoding_timer(self, decoder: gr_pcm.Decoder) -> Timer:
        """Make a timer that decodes all frames in one batch."""
        return timer(lambda: decoder.decode(self.received, self.noise_var), self.frames)


def timer(work: Callable[[], object], frames: int) -> Timer:
    """Make a timer of `work`, which handles this many frames each time that it is called."""

    def seconds_per_frame() -> float:
        started = time.perf_counter()
        work()
        return (time.perf_counter() - started) / frames

    return seconds_per_frame


def fastest(*timers: Timer, rounds: int = 15) -> list[float]:
    """Each timer's best time. They take turns, so that a busy spell slows them all alike."""
    times = [[run() for run in timers] for _ in range(rounds)]
    return np.min(times, axis=0).tolist()


def megabits_per_second(k: int, seconds_per_frame: float) -> float:
    """The payload's speed, for frames of k bits."""
    return k / seconds_per_frame / 1e6
