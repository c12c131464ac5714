"""A signal's rate and place as the command line gives them, in the modem's units."""

from dataclasses import dataclass

from .._support import arguments
from ..modem.profiles import profile_named
from ..modem.sampling import MAX_SAMPLES_PER_SYMBOL, MIN_SAMPLES_PER_SYMBOL, Sampling

# The audio profiles send about this many symbols of data a second. It serves to judge times.
_SOUND_SYMBOL_RATE = 1800


@dataclass(frozen=True)
class Tuning:
    """The flags --sps, --symbol-rate and --offset.

    Attributes:
        samples_per_symbol: It counts only if there is no `symbol_rate`.
        symbol_rate: The symbols a second, or None.
        offset: How many Hz the signal lies above the centre of the samples.
    """

    samples_per_symbol: float
    symbol_rate: float | None
    offset: float

    @property
    def needs_rate(self) -> bool:
        """Whether anything is given in Hz."""
        return self.symbol_rate is not None or self.offset != 0

    def at(self, sample_rate: float | None, profile: str) -> tuple[float, float]:
        """The samples a symbol, and the offset in cycles a sample, at a rate if one is known."""
        if sample_rate is not None and profile_named(profile).is_audio:
            return sample_rate / _SOUND_SYMBOL_RATE, 0.0
        if sample_rate is None and self.needs_rate:
            flag = "--offset" if self.symbol_rate is None else "--symbol-rate"
            raise ValueError(f"{flag} needs the sample rate, which nothing states: give --rate")
        rate = sample_rate or 1

        if self.symbol_rate is None:
            limits = MIN_SAMPLES_PER_SYMBOL, MAX_SAMPLES_PER_SYMBOL
            sps = arguments.real("--sps", self.samples_per_symbol, *limits)
        else:
            slowest = rate / MAX_SAMPLES_PER_SYMBOL
            fastest = rate / MIN_SAMPLES_PER_SYMBOL
            if not slowest <= self.symbol_rate <= fastest:
                raise ValueError(
                    f"at {rate:,.10g} samples a second, --symbol-rate must be from "
                    f"{slowest:,.10g} to {fastest:,.10g}, not {self.symbol_rate:,.10g}"
                )
            sps = min(rate / self.symbol_rate, MAX_SAMPLES_PER_SYMBOL)  # Despite any rounding.

        max_offset = Sampling(profile_named(profile), sps, 0).max_offset * rate
        if abs(self.offset) > max_offset:
            symbols = "" if profile_named(profile).is_ofdm else f" and {rate / sps:,.10g} symbols"
            raise ValueError(
                f"at {rate:,.10g} samples{symbols} a second, the signal fits "
                f"in the band only if --offset is within {int(max_offset):,} Hz of 0, and "
                f"{self.offset:,.10g} is not"
            )
        return sps, self.offset / rate
