"""Sound cards, through GNU Radio's audio blocks, and the keying of a radio behind one."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NamedTuple

from ..blocks import push_to_talk
from ..blocks.keying import USUAL_DELAY_SECONDS
from .radios import LENGTH_TAG

# So many samples may wait while a burst is decoded. A card's own buffer lasts a third of a second.
_INPUT_BUFFER_SAMPLES = 1 << 20
# A card that passes no sample for this long has failed.
_STALL_SECONDS = 5.0
# A longer time between two readings means that the whole program was held up.
_PAUSE_SECONDS = 1.0


class Keying(NamedTuple):
    """The flags --rigctld, --ptt-lead, --ptt-tail and --ptt-limit. `push_to_talk` explains them."""

    rigctld: str
    lead_seconds: float
    tail_seconds: float
    limit_seconds: float

    @property
    def latency_seconds(self) -> float:
        """About how long a burst takes to reach the air."""
        return USUAL_DELAY_SECONDS + self.lead_seconds

    def block(self, rate: float) -> push_to_talk:
        """Make the block that goes before a sound card of this rate."""
        return push_to_talk(rate, **self._asdict(), length_tag=LENGTH_TAG)


@contextmanager
def sound_card(device: str, rate: int, *, is_sink: bool) -> Iterator[Any]:
    """Open a card as a block with one channel. A driver's error becomes an OSError.

    That includes one from the flowgraph's start, where the driver first sets the card up.
    """
    audio = import_module("gnuradio.audio")
    try:
        block = (audio.sink if is_sink else audio.source)(rate, device, True)
        if not is_sink:
            block.set_min_output_buffer(0, _INPUT_BUFFER_SAMPLES)
        yield block
    except RuntimeError as error:
        lister = "aplay" if is_sink else "arecord"
        raise OSError(
            f"audio:{device} cannot be used at {rate:,} samples a second ({str(error).strip()}). "
            f"On Linux, `{lister} -L` lists the devices"
        ) from None


class StallWatch:
    """Tells when a sound card has stopped passing samples."""

    def __init__(self) -> None:
        self._samples = 0
        self._read_at: float | None = None
        self._idle_seconds = 0.0

    def has_stalled(self, samples: int) -> bool:
        """Take a reading of how many samples the card has passed in all."""
        now = time.monotonic()
        elapsed = 0.0 if self._read_at is None else min(now - self._read_at, _PAUSE_SECONDS)
        self._idle_seconds = self._idle_seconds + elapsed if samples == self._samples else 0.0
        self._samples = samples
        self._read_at = now
        return self._idle_seconds > _STALL_SECONDS
