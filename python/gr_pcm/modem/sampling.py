"""How a radio's samples relate to a waveform's: their rate, and where in them the signal lies."""

import copy
from functools import cached_property

from .._support import arguments
from ..dsp.resampling import Resampler
from .profiles import Profile

MIN_SAMPLES_PER_SYMBOL = 2
MAX_SAMPLES_PER_SYMBOL = 2000
# A waveform works at any whole number of samples a symbol up to this.
_MAX_DIRECT = 16
# For any other rate, and for an offset, it works at this one and is resampled.
_RESAMPLED = 4
# The resampler's passband is this much wider than the signal, whose carrier may be a little off.
_PASSBAND_MARGIN = 1.11


class Sampling:
    """A profile's waveform, and what stands between it and the radio.

    Args:
        profile: The kind of burst.
        samples_per_symbol: The radio's sample rate over the symbol rate.
        frequency_offset: Where the signal lies among the radio's samples, in cycles a sample.
        must_show_peaks: Whether the waveform's samples must be close enough to show its peaks.

    Attributes:
        waveform: The waveform, at its own rate and around 0 Hz.
        frequency_offset: As it was given.
        ratio: How many of the radio's samples there are for each of the waveform's.
        is_direct: Whether the radio's samples are the waveform's own.
    """

    def __init__(
        self,
        profile: Profile,
        samples_per_symbol: float,
        frequency_offset: float,
        *,
        must_show_peaks: bool = False,
    ) -> None:
        sps = arguments.real(
            "samples_per_symbol", samples_per_symbol, MIN_SAMPLES_PER_SYMBOL, MAX_SAMPLES_PER_SYMBOL
        )
        self.frequency_offset = arguments.real("frequency_offset", frequency_offset, -0.5, 0.5)
        min_direct = _RESAMPLED if must_show_peaks else MIN_SAMPLES_PER_SYMBOL
        is_whole = sps.is_integer() and min_direct <= sps <= _MAX_DIRECT
        self.is_direct = is_whole and not self.frequency_offset
        waveform_sps = int(sps) if self.is_direct else _RESAMPLED
        self.waveform = profile.waveform(waveform_sps)
        self.ratio = sps / waveform_sps
        if abs(self.frequency_offset) > self.max_offset:
            raise ValueError(
                f"at {sps:g} samples a symbol, the signal fits in the band only if "
                f"frequency_offset is within {self.max_offset:.4g} cycles a sample of 0, and "
                f"{self.frequency_offset:g} is not"
            )

    def with_few_pilots(self) -> "Sampling":
        """The same sampling for the waveform's `with_few_pilots`."""
        thinned = copy.copy(self)
        thinned.waveform = self.waveform.with_few_pilots
        return thinned

    @property
    def max_offset(self) -> float:
        """The offset in cycles a sample at which the signal touches the band's edge."""
        # The small addition lets in a value that a user has worked out with other rounding.
        return 0.5 - self.waveform.bandwidth / 2 / self.ratio + 1e-12

    @cached_property
    def to_radio(self) -> Resampler:
        """The resampler from the waveform's rate to the radio's."""
        return Resampler(1 / self.ratio, self._passband, is_alone=True)

    @cached_property
    def from_radio(self) -> Resampler:
        """The resampler from the radio's rate to the waveform's."""
        return Resampler(self.ratio, self._passband / self.ratio)

    @property
    def _passband(self) -> float:
        return _PASSBAND_MARGIN * self.waveform.bandwidth / 2
