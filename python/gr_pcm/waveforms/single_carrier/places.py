"""What a detector searches: the matched filter's output at *places* half a symbol apart."""

from collections.abc import Callable

import numpy as np

from ...dsp.arrays import Samples
from ...dsp.sample_buffer import SampleBuffer
from ..interface import Detection
from .equalisation import SHORT_EQUALISER
from .pulse import FILTER_HALF_SPAN, Pulse

# How many symbols the matched filter reads after an instant, with its padding to whole vectors.
_FILTER_REACH = FILTER_HALF_SPAN + 8
# How many symbols before a preamble are kept, for the equaliser.
LEAD_SYMBOLS = SHORT_EQUALISER.past + FILTER_HALF_SPAN + 2


class PlaceStream:
    """Filters a stream and cleans it, in blocks that do not depend on how the stream is cut.

    Args:
        pulse: The pulse to match.
        block_places: The length of a block.
        clean: Takes disturbances out of a flat array of whole blocks, in place.
        first_place: The first that is ever read. The places before 0 are silent.

    Attributes:
        values: The result at each place.
    """

    def __init__(
        self, pulse: Pulse, block_places: int, clean: Callable[[Samples], None], first_place: int
    ) -> None:
        self._pulse = pulse
        self._sps = pulse.samples_per_symbol
        self._block_places = block_places
        self._clean = clean
        self.values = SampleBuffer(start=first_place)

    def oldest_needed(self, place: int) -> int:
        """The number of the oldest sample that a burst needs, if it starts at this place."""
        return (place // 2 - LEAD_SYMBOLS - 1) * self._sps

    def samples_to_reach(self, places: int) -> int:
        """How many samples must follow a place before this many more places are sure to."""
        return ((places + self._block_places) // 2 + 1 + _FILTER_REACH) * self._sps

    def catch_up(self, buffer: SampleBuffer) -> None:
        """Add the whole blocks that the buffer's new samples complete."""
        places_within_reach = 2 * (buffer.end // self._sps - _FILTER_REACH)
        end_place = places_within_reach // self._block_places * self._block_places
        if end_place <= self.values.end:
            return
        origin = self.oldest_needed(self.values.end)
        instants = np.arange(self.values.end, end_place) * (self._sps / 2) - origin
        filtered = self._pulse.matched_filter(buffer.between(origin, buffer.end), instants)
        self._clean(filtered)
        self.values.extend(filtered)

    def detection(
        self, place: int, fraction: float, *, frequency: float, is_inverted: bool, is_certain: bool
    ) -> Detection:
        """The detection of a burst whose first symbol is a `fraction` of a place after `place`."""
        sample, half = divmod(place * self._sps, 2)
        lead = LEAD_SYMBOLS * self._sps
        instant = lead + (half + fraction * self._sps) / 2
        return Detection(sample - lead, instant, frequency, is_inverted, is_certain)
