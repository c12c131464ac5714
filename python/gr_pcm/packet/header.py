"""The header, which has a code of its own, so that any receiver can read it."""

import functools
import hashlib
import struct
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codec.code import Code
from ..codec.decoder import Decoder
from ..codec.stored import PRESETS, load, preset_name_of
from ..modulation.iq import pack_iq, unpack_iq
from .interleaving import NoiseVar, Symbols

VERSION = 1
# Sequence numbers wrap around to 0 here.
SEQUENCE_MODULUS = 1 << 16
_FIELDS = struct.Struct(">BBHH3s")
_FINGERPRINT_BYTES = 3
# A fingerprint covers the points in fixed point, so that no rounding error can change it.
_POINT_SCALE = 4096


class Header(NamedTuple):
    """What a receiver must know before it can decode a payload.

    Attributes:
        version: The version of the burst format.
        preset: The number of the payload's code, as `preset_number` gives it.
        length: The packet's length in bytes.
        sequence: The transmitter's count of its bursts.
        fingerprint: Three bytes that identify the payload's code.
    """

    version: int
    preset: int
    length: int
    sequence: int
    fingerprint: bytes

    def to_bytes(self) -> bytes:
        """The nine bytes that are sent."""
        return _FIELDS.pack(*self)

    def symbols(self) -> Symbols:
        """The header as one codeword of its own code, in 192 complex symbols."""
        bits = np.unpackbits(np.frombuffer(self.to_bytes(), np.uint8))
        zero_word, generator, points = _header_encoding()
        codeword = zero_word ^ np.bitwise_xor.reduce(generator[bits.view(bool)])
        return points.take(codeword).view(np.complex64)


def decode_header(symbols: Symbols, noise_var: NoiseVar) -> Header | None:
    """Decode a header from its equalised symbols. The result is None if its CRC fails."""
    if isinstance(noise_var, np.ndarray):
        noise_var = noise_var.repeat(2)  # Each complex symbol holds two of the code's real ones.
    bits, ok = _header_decoder().decode(unpack_iq(symbols, 2 * len(symbols)), noise_var)
    if not ok:
        return None
    return Header(*_FIELDS.unpack(np.packbits(bits).tobytes()))


def preset_number(code: Code) -> int:
    """A code's place among the presets. Any other code shares the number 0 with the paper's."""
    return PRESETS.index(preset_name_of(code) or "paper")


def fingerprint(code: Code) -> bytes:
    """Three bytes that tell one code from another. docs/burst-format.md defines them."""
    sizes = struct.pack(">IIBBB", code.n, code.k, code.m, code.is_complex, code.bit_reversal)
    digest = hashlib.sha256(sizes)

    coordinates = code.labelled_points.astype(complex).view(float)
    digest.update(np.rint(_POINT_SCALE * coordinates).astype(">i4").tobytes())

    masks: list[NDArray[Any]] = [code.frozen, code.frozen_values]
    if code.shaping.any() or code.dependent.any():
        masks += [code.shaping, code.dependent, code.parities]
    for mask in masks:
        digest.update(np.packbits(mask).tobytes())
    return digest.digest()[:_FINGERPRINT_BYTES]


@functools.cache
def _header_encoding() -> tuple[NDArray[np.uint8], NDArray[np.uint8], NDArray[np.float32]]:
    """The codeword of a header of zeros, what each bit flips in it, and the I or Q of 0 and of 1.

    The code is affine, and for one short codeword its generator matrix is quicker than the encoder.
    """
    code = _header_decoder().code
    zero_word = code.encode(np.zeros(code.k, np.uint8))
    generator = code.encode(np.eye(code.k, dtype=np.uint8)) ^ zero_word
    return zero_word, generator, pack_iq(code.labelled_points.real).view(np.float32)


@functools.cache
def _header_decoder() -> Decoder:
    return Decoder(load(Path(__file__).with_name("header_code.json")), list_size=32)
