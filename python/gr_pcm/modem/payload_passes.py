"""Reading one payload, in passes between the demodulator and the decoder."""

import math
from dataclasses import replace

import numpy as np

from .._support.plurals import counted
from ..codec.decoder import Decoder
from ..codec.stored import preset_name_of
from ..packet.decoder_cache import DecoderCache
from ..packet.header import Header
from ..packet.interleaving import NoiseVar
from ..packet.payload import PayloadDecoder, payload_symbols
from ..waveforms.interface import Demodulator, SymbolEstimates
from .burst import Burst

# How many times a payload may be estimated and decoded, before its recheck and again after it.
_MAX_PASSES = 8


def read_payload(
    demodulator: Demodulator, header: Header, decoder: Decoder, decoders: DecoderCache
) -> Burst:
    """Decode a payload with `decoder`, and if its CRC-32 fails, with the full list as well."""
    payload = PayloadDecoder(decoder, header)
    header_symbols = header.symbols()
    symbol_count = payload_symbols(decoder.code, header.length)

    def decode_in_passes() -> SymbolEstimates:
        """Decoded codewords become pilots. If none is new, the demodulator must try harder."""
        for _ in range(_MAX_PASSES):
            has_pilots = payload.undecoded < payload.codewords
            known_payload = payload.known_symbols() if has_pilots else None
            estimates = demodulator.payload_estimates(header_symbols, symbol_count, known_payload)
            if payload.is_beyond_capacity(estimates.noise_var) and demodulator.try_harder():
                continue
            newly_decoded = payload.decode(estimates.symbols, estimates.noise_var)
            if payload.undecoded == 0 or (newly_decoded == 0 and not demodulator.try_harder()):
                break
        return estimates

    estimates = decode_in_passes()
    data, crc_ok = payload.packet()
    if not crc_ok:
        full_list_decoder = decoders.full_list_decoder(decoder)
        if payload.recheck(full_list_decoder, estimates.symbols, estimates.noise_var):
            # A wrong codeword has served as pilots, so the others deserve a try without it.
            if payload.undecoded:
                estimates = decode_in_passes()
            data, crc_ok = payload.packet()

    error_power = 10 ** (-estimates.esn0_db / 10)
    if not _has_faded(estimates.noise_var):
        error_power = payload.error_power(estimates.symbols, error_power, crc_ok=crc_ok)
    burst = Burst(
        position=round(estimates.position),
        esn0_db=-10 * math.log10(error_power),
        frequency_offset=estimates.frequency_offset,
        sequence=header.sequence,
        data=data,
        symbols=estimates.symbols,
        preset=preset_name_of(decoder.code),
    )
    if crc_ok:
        return burst
    codewords = counted(payload.codewords, "codeword")
    reason = f"its CRC-32 fails, with {payload.undecoded:,} of its {codewords} undecoded"
    return replace(burst, problem="payload", reason=reason)


def _has_faded(noise_var: NoiseVar) -> bool:
    """Whether the gain has moved so much that the payload's mean error would be its fades'."""
    return isinstance(noise_var, np.ndarray) and bool(noise_var.max() > 2 * noise_var.min())
