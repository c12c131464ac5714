"""The data of one burst at the receiver: its symbols, kept until enough bits are known."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..codec.decoder import Decoder
from ..packet.freezing import Depths
from ..packet.interleaving import NoiseVar, Symbols, deinterleave, deinterleave_noise_var
from ..packet.levels import LevelFit
from .calibration import Calibration
from .codewords import Codewords, Coding
from .messages import Request
from .prediction import depth_predictor
from .quality import SnrDistribution

# Codewords are not tried if the pilots show a channel that is this much worse than they need.
_HOPELESS_DB = 1.0
# Relief is asked for as if the channel were this much worse, since pilots measure it roughly.
_RELIEF_MARGIN_DB = 0.25
# Fewer failed codewords than this get a step of relief that is doubled so many times.
_MANY = 6
_GENEROUS_DOUBLINGS = 2
# A frame should have decoded if its channel was less than this much worse than it needed. If none
# of several codewords did, the channel is taken to carry only this share of its rate.
_MAX_SHORTFALL_DB = 0.1
_MIN_SURPRISE_CODEWORDS = 2
_SHARE_AFTER_SURPRISE = 0.88


class ReceivedFrame:
    """Decodes a frame's codewords, again and again as estimates improve and relief arrives.

    Attributes:
        codewords: What is known of the bits.
        is_decoded: For each codeword, whether it has passed its CRC.
        request: The latest request for relief, or None before the first.
    """

    def __init__(self, coding: Coding, decoder: Decoder, calibration: Calibration) -> None:
        self.codewords = Codewords(coding)
        self.is_decoded = np.zeros(coding.codewords, bool)
        self.request: Request | None = None
        self._coding = coding
        self._decoder = decoder
        self._calibration = calibration
        self._predictor = depth_predictor(coding.code)
        # The code's symbols, of shape (codewords, n). Those of an undecoded codeword are sent as 0.
        shape = (coding.codewords, coding.code.n)
        self._sent: NDArray[Any] = np.zeros(shape, np.float32)
        self._received: NDArray[Any] = np.zeros(shape, np.float32)
        self._has_surprised = False  # Whether none of it decoded, against the prediction.
        self._pilot_noise_var: NoiseVar = 1.0
        self._noise_var: NoiseVar = 1.0  # This is the best estimate, with any distortion.

    def hear(self, symbols: Symbols, noise_var: NoiseVar) -> None:
        """Keep these estimates of the symbols, in the order of sending, in place of any earlier."""
        code, _, count = self._coding
        places = np.empty(len(symbols), np.intp)
        places[self._coding.order_on_air()] = np.arange(len(symbols))
        self._received = deinterleave(code, symbols.take(places), count)
        if isinstance(noise_var, np.ndarray):
            noise_var = deinterleave_noise_var(code, noise_var.take(places), count)
        if self.is_decoded.any():  # Those codewords have served as pilots, distorted as they are.
            self._noise_var = noise_var
        else:
            self._pilot_noise_var = noise_var
            self._noise_var = noise_var + self._calibration.distortion

    def known_symbols(self) -> Symbols:
        """The symbols in the order of sending, with 0 for each codeword that is not decoded."""
        return self._coding.on_air(self._sent)

    def decode(self) -> int:
        """Try the codewords that are not yet decoded, and return how many of them succeed."""
        before = np.count_nonzero(self.is_decoded)
        # Their depths differ only after `distrust`.
        for depths in self._undecoded_depths():
            is_at_depths = np.array([own == depths for own in self.codewords.depths])
            self._decode(np.flatnonzero(is_at_depths & ~self.is_decoded), depths)
        return np.count_nonzero(self.is_decoded) - before

    def distrust(self) -> None:
        """Take every codeword for undecoded, since a wrong one has passed its CRC."""
        self.is_decoded[:] = False
        self._sent[:] = 0

    def assess(self) -> None:
        """Let the calibration learn from the first attempt, once all of its passes are over."""
        if self.is_decoded.any():
            self._measure_noise()
        headroom_db = self._predictor.backoff_db(self.channel(), self._coding.free_bits - 1)
        if self.is_decoded.all():
            self._calibration.learn_success(headroom_db)
        elif headroom_db > -_MAX_SHORTFALL_DB:
            if self.is_decoded.any() or len(self.is_decoded) < _MIN_SURPRISE_CODEWORDS:
                self._calibration.learn_failure()
            else:
                self._has_surprised = True
                self._assume_distortion()

    def channel(self) -> SnrDistribution:
        """The channel that the codewords met, less the receiver's margin."""
        return SnrDistribution.of_noise(self._noise_var).lowered(self._calibration.margin_db)

    def ask_for_relief(self) -> None:
        """Make the next `request`, for the undecoded codewords."""
        earlier = 0 if self.request is None else self.request.number
        # What has been learnt of a distortion since the frame came holds for it too.
        noise_var = np.maximum(
            self._noise_var, self._pilot_noise_var + self._calibration.distortion
        )
        margin_db = self._calibration.margin_db + _RELIEF_MARGIN_DB
        channel = SnrDistribution.of_noise(noise_var).lowered(margin_db)
        # A generous step saves a further round. It costs little if it is for few symbols.
        is_cheap = np.count_nonzero(~self.is_decoded) < _MANY
        is_generous = is_cheap or self._has_surprised
        failures = earlier + (_GENEROUS_DOUBLINGS if is_generous else 0)
        shallowest = tuple(map(min, zip(*self._undecoded_depths())))
        depths = self._predictor.depths_after_failure(channel, shallowest, failures)
        decoded = sum(1 << int(codeword) for codeword in np.flatnonzero(self.is_decoded))
        self.request = Request(earlier + 1, depths, decoded)

    def _measure_noise(self) -> None:
        """Correct the pilots' estimate of the noise by the decoded codewords, which are longer."""
        (chosen,) = np.nonzero(self.is_decoded)
        received = self._received[chosen]
        weights = np.broadcast_to(_rows(self._noise_var, chosen), received.shape) ** -1.0
        fit = LevelFit(1)
        fit.add(np.zeros(len(chosen), np.intp), received, self._sent[chosen], weights.astype(float))
        noise_var = float(fit.levels().noise_var[0])
        pilot_noise_vars = np.broadcast_to(_rows(self._pilot_noise_var, chosen), received.shape)
        pilot_noise_var = float(np.average(pilot_noise_vars, weights=weights))
        self._calibration.learn_noise(noise_var, pilot_noise_var, received.size // 2)
        if self._calibration.distortion:
            excess = max(noise_var - pilot_noise_var, self._calibration.distortion)
            self._noise_var = self._pilot_noise_var + excess
        else:
            self._noise_var = self._noise_var * (noise_var * float(weights.mean()))

    def _assume_distortion(self) -> None:
        """Explain why no codeword has decoded, by enough noise to call for a clearly lower rate."""
        free_bits = int(_SHARE_AFTER_SURPRISE * self._coding.free_bits)
        factor = 10 ** (self._predictor.backoff_db(self.channel(), free_bits) / 10)
        noise_var = float(np.median(self._noise_var)) * factor
        pilot_noise_var = float(np.median(self._pilot_noise_var))
        self._calibration.learn_noise(noise_var, pilot_noise_var, self._coding.symbol_count)
        self._noise_var = self._pilot_noise_var + self._calibration.distortion

    def _decode(self, chosen: NDArray[np.intp], depths: Depths) -> None:
        """Try some codewords whose bits are known down to these depths."""
        is_known = self._predictor.order.mask(depths)
        if is_known.all():
            self._sent[chosen] = self._coding.code.modulate(self.codewords.bits[chosen])
            self.is_decoded[chosen] = True
        elif not self._is_hopeless(depths):
            (bits, ok), symbols = self._decoder.decode_with_symbols(
                self._received[chosen],
                _rows(self._noise_var, chosen),
                known_mask=is_known,
                known_bits=self.codewords.bits[chosen],
            )
            self.codewords.bits[chosen] = bits
            self._sent[chosen[ok]] = symbols[ok]
            self.is_decoded[chosen] = ok

    def _is_hopeless(self, depths: Depths) -> bool:
        # A distortion is left out. It may have ended, and only decoding would show that.
        channel = SnrDistribution.of_noise(self._pilot_noise_var).lowered(-_HOPELESS_DB)
        order = self._predictor.order
        return order.free_bits(self._predictor.depths(channel)) < order.free_bits(depths)

    def _undecoded_depths(self) -> set[Depths]:
        return {self.codewords.depths[i] for i in np.flatnonzero(~self.is_decoded)}


def _rows(noise_var: NoiseVar, codewords: NDArray[np.intp]) -> NoiseVar:
    return noise_var[codewords] if isinstance(noise_var, np.ndarray) else noise_var
