"""Frames to decode, and the timing of the public `Decoder` on them."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import gr_pcm


class Workload(NamedTuple):
    """Random payloads of one code, received through Gaussian noise."""

    code: gr_pcm.Code
    bits: NDArray[np.uint8]
    received: NDArray[np.float32]
    noise_var: float

    @classmethod
    def of(cls, code: gr_pcm.Code, ebn0_db: float, frames: int, seed: int = 0) -> "Workload":
        random, noise_var = np.random.default_rng(seed), code.noise_var(ebn0_db)
        bits = random.integers(0, 2, (frames, code.k), np.uint8)
        noise = random.standard_normal((frames, code.n), np.float32) * noise_var**0.5
        return cls(code, bits, (code.modulate(bits) + noise).astype(np.float32), noise_var)

    def wrong_frames(self, decoded: NDArray[np.uint8]) -> NDArray[np.bool_]:
        return (decoded.reshape(self.bits.shape) != self.bits).any(axis=1)

    def timer(self, decoder: gr_pcm.Decoder) -> Callable[[], float]:
        """A function that decodes all frames in one batch, and gives the seconds for each."""
        return timer(lambda: decoder.decode(self.received, self.noise_var), len(self.bits))


def timer(work: Callable[[], object], frames: int) -> Callable[[], float]:
    """A function that does `work`, and gives the seconds for each of its frames."""

    def timed() -> float:
        started = time.perf_counter()
        work()
        return (time.perf_counter() - started) / frames

    return timed


def fastest(*timers: Callable[[], float], rounds: int = 15) -> list[float]:
    """Each timer's best time. They take turns, so that a busy spell slows them all alike."""
    return np.min([[timed() for timed in timers] for _ in range(rounds)], axis=0).tolist()
