"""What a receiver learns of the faults that its pilots do not show."""

from ..packet.interleaving import NoiseVar
from .quality import SnrDistribution

# The margin rises by the first step when a burst fails that should have decoded, and falls by the
# second when one decodes. So about one burst in eight needs a little relief.
_MARGIN_RISE_DB = 0.07
_MARGIN_FALL_DB = 0.01
_FIRST_MARGIN_DB = 0.2
_MIN_MARGIN_DB = -0.2
_MAX_MARGIN_DB = 2.0
# A burst with this much headroom tells nothing by decoding.
_MAX_SPARE_DB = 0.3
# Errors up to this factor above the pilots' may be chance, or the pilots' own fitting.
_MAX_CHANCE_FACTOR = 1.2
# The distortion falls by at most this factor with each burst, unless a long one shows none. Clipped
# peaks do more harm than their power says, so the measured errors are only a lower bound.
_DISTORTION_DECAY = 0.95
_SHORT_DECAY = 0.7
_LONG_SYMBOLS = 4096


class Calibration:
    """Turns the noise that the pilots show into the channel that the codewords meet.

    One burst alone may have lost its clock or met an interferer, so it takes two in a row to raise
    the distortion.

    Attributes:
        margin_db: How much better than predicted the channel must be for a whole burst to decode.
        distortion: The noise variance that only the data suffers, as from a compressing amplifier.
    """

    def __init__(self) -> None:
        self.margin_db = _FIRST_MARGIN_DB
        self.distortion = 0.0
        self._latest_excess = 0.0

    def channel(self, pilot_noise_var: NoiseVar) -> SnrDistribution:
        """The channel to predict for, if nothing but the pilots has been measured."""
        return SnrDistribution.of_noise(pilot_noise_var + self.distortion).lowered(self.margin_db)

    def learn_success(self, headroom_db: float) -> None:
        """Learn from a burst that decoded at once, on a channel so much better than it needed."""
        if headroom_db < _MAX_SPARE_DB:
            self.margin_db = max(self.margin_db - _MARGIN_FALL_DB, _MIN_MARGIN_DB)

    def learn_failure(self) -> None:
        """Learn from a burst that should have decoded at once, but only some of which did."""
        self.margin_db = min(self.margin_db + _MARGIN_RISE_DB, _MAX_MARGIN_DB)

    def learn_noise(self, noise_var: float, pilot_noise_var: float, symbol_count: int) -> None:
        """Learn from the noise that so many symbols of data met, and that which the pilots did."""
        is_distorted = noise_var > _MAX_CHANCE_FACTOR * pilot_noise_var
        excess = noise_var - pilot_noise_var if is_distorted else 0.0
        decay = _DISTORTION_DECAY
        if not is_distorted:
            decay = 0.0 if symbol_count >= _LONG_SYMBOLS else _SHORT_DECAY
        self.distortion = max(min(excess, self._latest_excess), decay * self.distortion)
        self._latest_excess = excess
