"""Following numbered frames to their end under every strategy.

The strategies meet the same payloads, noise and fading. Those depend only on the seed, the Es/N0,
the frame's number and the repeat's, so the counts do not depend on the workers.
"""

import time
from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from ...codec.decoder import Decoder
from ..trial import Frames, Trial
from .results import STRATEGIES
from .strategies import Counts, freeze_incrementally, repeat

# Repeat r of frame i meets the noise and fading of the frame numbered i + r MAX_FRAMES.
MAX_FRAMES = 1 << 32
MAX_TRANSMISSIONS = 256


class ThroughputOutcome(NamedTuple):
    """What came of a stretch of frames.

    Attributes:
        counts: The counts of each strategy.
        frames_per_second: How quickly the worker ran.
    """

    counts: dict[str, Counts]
    frames_per_second: float


@dataclass(frozen=True)
class ThroughputTrial:
    """The experiment at one Es/N0. It is sent to every worker.

    Attributes:
        trial: What makes the frames, and sends them through the channel.
        decoder: The decoder of its code.
        max_transmissions: How often a frame is sent before it counts as lost.
    """

    trial: Trial
    decoder: Decoder
    max_transmissions: int

    def run(self, first: int, end: int) -> ThroughputOutcome:
        """Deliver frames `first` to `end` - 1."""
        started = time.perf_counter()
        totals: dict[str, Counts] = {strategy: Counter() for strategy in STRATEGIES}
        for start, count in self.trial.batches(first, end):
            for strategy, counts in self._run_batch(start, count).items():
                totals[strategy] += counts
        return ThroughputOutcome(totals, (end - first) / (time.perf_counter() - started))

    def _run_batch(self, first: int, count: int) -> dict[str, Counts]:
        frames = self.trial.frames(first, count)
        labels = self.trial.scheme.encode(frames.bits)
        first_try = self.decoder.decode(frames.received, frames.noise_var)

        def send_again(number: int) -> Frames:
            copies = self.trial.frames(first + number * MAX_FRAMES, count, labels)
            return copies._replace(bits=frames.bits)

        with_repeats = partial(
            repeat,
            self.decoder,
            frames,
            first_try,
            send_again,
            max_transmissions=self.max_transmissions,
        )
        return {
            "freezing": freeze_incrementally(self.decoder, frames, first_try),
            "chase": with_repeats(combines=True),
            "repeats": with_repeats(combines=False),
        }
