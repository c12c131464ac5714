"""CRCs, with no reflection and no final XOR.

The register starts as ones, so the all-zero frame that an erasure decodes to fails its check.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import arguments


class AffineForm(NamedTuple):
    """A function of some bits, whose value is the XOR of `constant` and the term of each 1."""

    terms: NDArray[np.uint32]
    constant: int


class Crc(NamedTuple):
    """A CRC of `width` bits. The polynomial's leading term is left out."""

    width: int
    polynomial: int

    def affine_form(self, length: int) -> AffineForm:
        """The CRC of a message of `length` bits, as an affine function of those bits."""
        terms = np.empty(length, np.uint32)
        term = self.polynomial
        constant = (1 << self.width) - 1
        for position in reversed(range(length)):
            terms[position] = term
            term = self._shift_in_zero(term)
            constant = self._shift_in_zero(constant)
        return AffineForm(terms, constant)

    def _shift_in_zero(self, register: int) -> int:
        """The shift register's contents after one more zero bit."""
        register <<= 1
        if register >> self.width:
            register ^= (1 << self.width) | self.polynomial
        return register


CRCS = {
    "crc6": Crc(6, 0x21),
    "crc8": Crc(8, 0x9B),
    "crc11": Crc(11, 0x621),
    "crc12": Crc(12, 0x80F),
    "crc13": Crc(13, 0x1B),
    "crc14": Crc(14, 0x443),
    "crc16": Crc(16, 0x1021),
    "crc24": Crc(24, 0xB2B117),
    "crc32": Crc(32, 0x04C11DB7),
}
# A CRC of no bits, which every frame passes.
NO_CRC = Crc(0, 0)


def crc_named(name: str | None) -> Crc:
    """The CRC that has this name in `CRCS`, or `NO_CRC` for None. Any other is a ValueError."""
    if name is None:
        return NO_CRC
    standard_name = arguments.matching_choice(name, CRCS)
    if standard_name is None:
        raise arguments.refusal("crc", f"one of {', '.join(CRCS)} or None", name)
    return CRCS[standard_name]
