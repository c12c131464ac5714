"""CRCs, with no reflection and no final XOR.

The register starts as ones, so the all-zero frame that an erasure decodes to fails its check.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import arguments


class Crc(NamedTuple):
    """A CRC of `width` bits. The polynomial's leading term is left out."""

    width: int
    polynomial: int

    def affine_form(self, length: int) -> tuple[NDArray[np.uint32], int]:
        """The CRC of `length` bits as (terms, constant): XOR the constant and each 1's term."""
        terms = np.empty(length, np.uint32)
        term, constant = self.polynomial, (1 << self.width) - 1
        for position in reversed(range(length)):
            terms[position] = term
            term, constant = self._shifted(term), self._shifted(constant)
        return terms, constant

    def _shifted(self, register: int) -> int:
        """The register after one more zero bit."""
        register <<= 1
        if register >> self.width:
            register ^= 1 << self.width | self.polynomial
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


def crc_named(name: str | None) -> Crc:
    """The CRC of this name. None is a CRC of no bits, which every frame passes."""
    if name is None:
        return Crc(0, 0)
    if (found := arguments.matching_choice(name, CRCS)) is None:
        raise arguments.refusal("crc", f"one of {', '.join(CRCS)} or None", name)
    return CRCS[found]
