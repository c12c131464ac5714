"""The data of one burst at the receiver: its symbols, kept until enough bits are known."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..codec.decoder import Decoder
from ..packet.freezing import Depths
from ..packet.interleaving import NoiseVar, Symbols, deinterleave, deinterleave_noise_var
from .calibration import Calibration
from .codewords import Codewords, Coding
from .frame_noise import FrameNoise
from .messages import Request
from .prediction import depth_predictor
from .quality import SnrDistribution

# Codewords are not tried if the pilots show a channel that is this much worse than they need.
_HOPELESS_DB = 1.0
# Relief is asked for as if the channel were this much worse, since pilots measure it roughly.
_RELIEF_MARGIN_DB = 0.25
# Fewer failed codewords than this get a step of relief that is doubled so many times.
_MANY_CODEWORDS = 6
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
        self._noise = FrameNoise(calibration)

    def hear(self, symbols: Symbols, noise_var: NoiseVar) -> None:
        """Keep these estimates of the symbols, in the order of sending, in place of any earlier."""
        code, _, count = self._coding
        places = np.empty(len(symbols), np.intp)
        places[self._coding.order_on_air()] = np.arange(len(symbols))
        self._received = deinterleave(code, symbols.take(places), count)
        if isinstance(noise_var, np.ndarray):
            noise_var = deinterleave_noise_var(code, noise_var.take(places), count)
        if self.is_decoded.any():
            self._noise.hear_data(noise_var)
        else:
            self._noise.hear_pilots(noise_var)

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
            (decoded,) = np.nonzero(self.is_decoded)
            self._noise.measure(decoded, self._received[decoded], self._sent[decoded])
        headroom_db = self._predictor.backoff_db(self.channel(), self._coding.free_bits - 1)
        if self.is_decoded.all():
            self._calibration.learn_success(headroom_db)
        elif headroom_db > -_MAX_SHORTFALL_DB:
            if self.is_decoded.any() or len(self.is_decoded) < _MIN_SURPRISE_CODEWORDS:
                self._calibration.learn_failure()
            else:
                self._explain_surprise()

    def channel(self) -> SnrDistribution:
        """The channel that the codewords met, less the receiver's margin."""
        return self._noise.channel()

    def ask_for_relief(self) -> None:
        """Make the next `request`, for the undecoded codewords."""
        earlier_requests = 0 if self.request is None else self.request.number
        # A generous step saves a further round. It costs little if it is for few symbols.
        is_cheap = np.count_nonzero(~self.is_decoded) < _MANY_CODEWORDS
        is_generous = is_cheap or self._has_surprised
        depths = self._predictor.depths_after_failure(
            channel=self._noise.worst_case().lowered(_RELIEF_MARGIN_DB),
            depths=tuple(map(min, zip(*self._undecoded_depths()))),
            failures=earlier_requests + (_GENEROUS_DOUBLINGS if is_generous else 0),
        )
        decoded = sum(1 << int(codeword) for codeword in np.flatnonzero(self.is_decoded))
        self.request = Request(earlier_requests + 1, depths, decoded)

    def _explain_surprise(self) -> None:
        """Explain why no codeword has decoded, by enough noise to call for a clearly lower rate."""
        self._has_surprised = True
        free_bits = int(_SHARE_AFTER_SURPRISE * self._coding.free_bits)
        rise_db = self._predictor.backoff_db(self.channel(), free_bits)
        self._noise.assume_distortion(rise_db, self._coding.symbol_count)

    def _decode(self, chosen: NDArray[np.intp], depths: Depths) -> None:
        """Try some codewords whose bits are known down to these depths."""
        is_known = self._predictor.order.mask(depths)
        if is_known.all():
            self._sent[chosen] = self._coding.code.modulate(self.codewords.bits[chosen])
            self.is_decoded[chosen] = True
        elif not self._is_hopeless(depths):
            (bits, ok), symbols = self._decoder.decode_with_symbols(
                self._received[chosen],
                self._noise.variances(chosen),
                known_mask=is_known,
                known_bits=self.codewords.bits[chosen],
            )
            self.codewords.bits[chosen] = bits
            self._sent[chosen[ok]] = symbols[ok]
            self.is_decoded[chosen] = ok

    def _is_hopeless(self, depths: Depths) -> bool:
        channel = self._noise.best_case().lowered(-_HOPELESS_DB)
        order = self._predictor.order
        return order.free_bits(self._predictor.depths(channel)) < order.free_bits(depths)

    def _undecoded_depths(self) -> set[Depths]:
        return {self.codewords.depths[i] for i in np.flatnonzero(~self.is_decoded)}
