"""Estimating how much of a burst's end stays behind in the stock filters after a transmitter."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from gnuradio import gr

from .wiring import carries_samples, rate_of

# An output multiple up to this only aligns memory, and a block makes exceptions to it.
_MAX_ALIGNMENT = 16
# The delay is an estimate, so this many times as many zeros flush it.
_FLUSH_MARGIN = 4


class FilterDelay(NamedTuple):
    """What the filters after a transmitter do to the two ends of its stream.

    Attributes:
        samples: By how many of the transmitter's samples they delay the signal.
        cuts_start: Whether they drop up to as many from the start of the stream.
        shortens_packets: Whether they keep some back from a tagged-stream block, which then waits.
    """

    samples: int
    cuts_start: bool
    shortens_packets: bool

    @classmethod
    def along(cls, paths: Iterable[Sequence[Any]]) -> "FilterDelay":
        """The worst case of several rows of blocks. Hierarchical blocks count as no delay."""
        longest = 0.0
        cuts_start = False
        shortens_packets = False
        for path in paths:
            filters = [one for one in path if isinstance(one, gr.block) and carries_samples(one)]
            longest = max(longest, _total_delay(filters))
            cuts_start |= any(map(_is_rational_resampler, filters))
            if isinstance(path[-1], gr.tagged_stream_block):
                shortens_packets |= any(_is_rational_resampler(f) or _batch(f) for f in filters)
        return cls(math.ceil(longest), cuts_start, shortens_packets)

    def zeros_before(self) -> int:
        """How many zeros must come before the first burst, for it to pass whole."""
        return _FLUSH_MARGIN * self.samples if self.cuts_start else 0

    def zeros_after(self, silent_samples: int) -> int:
        """How many zeros must follow a burst that ends in this much silence, to push it through."""
        is_end_held = self.samples > silent_samples or self.shortens_packets
        return _FLUSH_MARGIN * self.samples if is_end_held else 0


def _total_delay(filters: Sequence[Any]) -> float:
    """The delay of blocks in a row, in samples at the input of the first."""
    delay = 0.0
    rate = 1.0
    for block in filters:
        length = block.history()
        if _is_rational_resampler(block):
            length = len(block.taps()) / block.interpolation()
        delay += ((length - 1) / 2 + _batch(block)) / rate
        rate *= rate_of(block)
    return delay


def _is_rational_resampler(block: Any) -> bool:
    """Such a block has no history of zeros, and so gives nothing until its filter is full."""
    return block.name().startswith("rational_resampler")


def _batch(block: Any) -> float:
    """How many inputs a block such as an FFT filter waits for, or 0 if it takes any number."""
    multiple = block.output_multiple()
    return multiple / rate_of(block) if multiple > _MAX_ALIGNMENT else 0
