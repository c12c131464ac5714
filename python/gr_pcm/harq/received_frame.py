"""The data of one burst at the receiver: its symbols, kept until enough bits are known."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..codec.decoder import Decoder
from ..packet.interleaving import NoiseVar, Symbols, deinterleave, deinterleave_noise_var
from ..packet.levels import LevelFit
from .calibration import Calibration
from .codewords import Codewords, Coding
from .freezing import Depths
from .messages import Request
from .prediction import depth_predictor
from .quality import SnrDistribution

# Codewords are not tried if the pilots show a channel that is this much worse than they need.
_HOPELESS_DB = 1.0
# Relief is asked for as if the channel were this much worse, since one burst measures it roughly.
_RELIEF_MARGIN_DB = 0.1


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
        self._pilot_noise_var = noise_var
        self._noise_var = noise_var + self._calibration.distortion

    def known_symbols(self) -> Symbols:
        """The symbols in the order of sending, with 0 for each codeword that is not decoded."""
        return self._coding.on_air(self._sent)

    def decode(self) -> int:
        """Try the codewords that are not yet decoded, and return how many of them succeed."""
        (chosen,) = np.nonzero(~self.is_decoded)
        is_known = self._predictor.order.mask(self._depths())
        if is_known.all():
            self._sent[chosen] = self._coding.code.modulate(self.codewords.bits[chosen])
            self.is_decoded[chosen] = True
            return len(chosen)
        if self._is_hopeless():
            return 0
        (bits, ok), symbols = self._decoder.decode_with_symbols(
            self._received[chosen],
            _rows(self._noise_var, chosen),
            known_mask=is_known,
            known_bits=self.codewords.bits[chosen],
        )
        self.codewords.bits[chosen] = bits
        self._sent[chosen[ok]] = symbols[ok]
        self.is_decoded[chosen] = ok
        return int(ok.sum())

    def distrust(self) -> None:
        """Take every codeword for undecoded, since a wrong one has passed its CRC."""
        self.is_decoded[:] = False
        self._sent[:] = 0

    def measure_noise(self) -> None:
        """Correct the pilots' estimate of the noise by any decoded codewords, which are longer."""
        (chosen,) = np.nonzero(self.is_decoded)
        if len(chosen) == 0:
            return
        received = self._received[chosen]
        weights = np.broadcast_to(_rows(self._pilot_noise_var, chosen), received.shape) ** -1.0
        fit = LevelFit(1)
        fit.add(np.zeros(len(chosen), np.intp), received, self._sent[chosen], weights.astype(float))
        error_power = float(fit.levels().noise_var[0])
        pilot_noise_var = 1 / float(weights.mean())
        self._noise_var = self._pilot_noise_var * (error_power / pilot_noise_var)
        self._calibration.learn_errors(error_power, pilot_noise_var)

    def channel(self) -> SnrDistribution:
        """The channel that the codewords met, less the receiver's margin."""
        return SnrDistribution.of_noise(self._noise_var).lowered(self._calibration.margin_db)

    def headroom_db(self) -> float:
        """How much better that channel is than the depths that the frame began with need."""
        return self._predictor.backoff_db(self.channel(), self._coding.free_bits)

    def ask_for_relief(self) -> None:
        """Make the next `request`, for the undecoded codewords."""
        earlier = 0 if self.request is None else self.request.number
        channel = self.channel().lowered(_RELIEF_MARGIN_DB)
        depths = self._predictor.depths_after_failure(channel, self._depths(), earlier)
        decoded = sum(1 << int(codeword) for codeword in np.flatnonzero(self.is_decoded))
        self.request = Request(earlier + 1, depths, decoded)

    def _is_hopeless(self) -> bool:
        # A distortion is left out. It may have ended, and only decoding would show that.
        channel = SnrDistribution.of_noise(self._pilot_noise_var).lowered(-_HOPELESS_DB)
        order = self._predictor.order
        return order.free_bits(self._predictor.depths(channel)) < order.free_bits(self._depths())

    def _depths(self) -> Depths:
        """The depths of the undecoded codewords: the least, if they differ."""
        undecoded = [self.codewords.depths[i] for i in np.flatnonzero(~self.is_decoded)]
        return tuple(map(min, zip(*undecoded))) or self._coding.depths


def _rows(noise_var: NoiseVar, codewords: NDArray[np.intp]) -> NoiseVar:
    return noise_var[codewords] if isinstance(noise_var, np.ndarray) else noise_var
