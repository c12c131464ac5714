"""What a receiver learns of the faults that its pilots do not show."""

from ..packet.interleaving import NoiseVar
from .quality import SnrDistribution

# The margin rises by the first step when a burst fails that should have decoded, and falls by the
# second when one decodes. So about one burst in eight needs a little relief.
_MARGIN_RISE_DB = 0.07
_MARGIN_FALL_DB = 0.01
_FIRST_MARGIN_DB = 0.2
_MAX_MARGIN_DB = 2.0
# A burst with this much more headroom than the margin tells nothing by decoding, and one with this
# much less tells nothing by failing.
_MAX_SPARE_DB = 0.3
_MAX_SHORTFALL_DB = 0.1
# Errors up to this factor above the pilots' may be chance, or the pilots' own fitting.
_MAX_CHANCE_FACTOR = 1.2


class Calibration:
    """Turns the noise that the pilots show into the channel that the codewords meet.

    Attributes:
        margin_db: How much better than predicted the channel must be for a whole burst to decode.
        distortion: The noise variance that only the data suffers, as from a compressing amplifier.
    """

    def __init__(self) -> None:
        self.margin_db = _FIRST_MARGIN_DB
        self.distortion = 0.0

    def channel(self, pilot_noise_var: NoiseVar) -> SnrDistribution:
        """The channel to predict for, if nothing but the pilots has been measured."""
        return SnrDistribution.of_noise(pilot_noise_var + self.distortion).lowered(self.margin_db)

    def learn_outcome(self, headroom_db: float, has_decoded: bool) -> None:
        """Learn from a burst's first attempt, whose channel was so much better than it needed."""
        if has_decoded and headroom_db < _MAX_SPARE_DB:
            self.margin_db = max(self.margin_db - _MARGIN_FALL_DB, 0.0)
        elif not has_decoded and headroom_db > -_MAX_SHORTFALL_DB:
            self.margin_db = min(self.margin_db + _MARGIN_RISE_DB, _MAX_MARGIN_DB)

    def learn_errors(self, error_power: float, pilot_noise_var: float) -> None:
        """Learn from the mean squared error of some decoded codewords, and that by the pilots."""
        is_distorted = error_power > _MAX_CHANCE_FACTOR * pilot_noise_var
        self.distortion = error_power - pilot_noise_var if is_distorted else 0.0
