"""Decoding one payload, in passes between the demodulator and the decoder."""

from typing import Protocol

from ..packet.interleaving import NoiseVar, Symbols
from ..waveforms.interface import Demodulator, SymbolEstimates

_MAX_PASSES = 8


class PartlyDecoded(Protocol):
    """A payload that keeps what has been decoded of it from one pass to the next."""

    @property
    def is_done(self) -> bool:
        """Whether no further pass is of any use."""

    def known_symbols(self) -> Symbols | None:
        """The payload as it was sent, with 0 for each unknown symbol; or None if all are."""

    def is_beyond_capacity(self, noise_var: NoiseVar) -> bool:
        """Whether symbols with this much noise hold too few bits to decode."""

    def decode(self, symbols: Symbols, noise_var: NoiseVar) -> int:
        """Try the codewords that are not yet decoded, and return how many of them succeed."""


def decode_in_passes(
    demodulator: Demodulator, header_symbols: Symbols, symbol_count: int, payload: PartlyDecoded
) -> SymbolEstimates:
    """Decode as much of a payload as can be, and return the last estimates of its symbols.

    Decoded codewords become pilots. If none is new, the demodulator must try harder.
    """
    for _ in range(_MAX_PASSES):
        known = payload.known_symbols()
        estimates = demodulator.payload_estimates(header_symbols, symbol_count, known)
        if payload.is_beyond_capacity(estimates.noise_var) and demodulator.try_harder():
            continue
        newly_decoded = payload.decode(estimates.symbols, estimates.noise_var)
        if payload.is_done or (newly_decoded == 0 and not demodulator.try_harder()):
            break
    return estimates
