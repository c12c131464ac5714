"""The binary part of a code, which is all that the encoder and the decoders need to know."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .crc import Crc


@dataclass(frozen=True, eq=False)
class MultilevelCode:
    """m polar codes of length n under one CRC. The arrays have shape (m, n)."""

    frozen: NDArray[np.bool_]
    frozen_values: NDArray[np.uint8]
    crc: Crc

    @property
    def m(self) -> int:
        return self.frozen.shape[0]

    @property
    def n(self) -> int:
        return self.frozen.shape[1]

    @cached_property
    def k(self) -> int:
        """Payload bits: the unfrozen positions less the CRC's."""
        return int(np.count_nonzero(~self.frozen)) - self.crc.width

    @cached_property
    def syndrome_form(self) -> tuple[NDArray[np.uint32], int]:
        """(terms, constant) over payload and CRC bits, whose XOR is zero if the CRC holds."""
        terms, constant = self.crc.affine_form(self.k)
        own_terms = 1 << np.arange(self.crc.width)[::-1]
        return np.concatenate([terms, own_terms.astype(np.uint32)]), constant
