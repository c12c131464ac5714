"""The binary part of a code, which is all that the encoder and the decoders need to know."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .crc import Crc


def transform_length(n: int) -> int:
    """n, rounded up to a power of two."""
    return 1 << (n - 1).bit_length()


@dataclass(frozen=True, eq=False)
class MultilevelCode:
    """m polar codes under one CRC, of which the first n positions are sent.

    The arrays have shape (m, length), where the length is n rounded up to a power of two.
    """

    frozen: NDArray[np.bool_]
    frozen_values: NDArray[np.uint8]
    crc: Crc
    n: int

    @property
    def m(self) -> int:
        return self.frozen.shape[0]

    @property
    def length(self) -> int:
        return self.frozen.shape[1]

    @property
    def shortened(self) -> NDArray[np.bool_]:
        """For each level, whether the receiver knows its unsent bits. If not, it is *punctured*.

        The last positions of x depend only on the last positions of u, so it knows them if those
        are all frozen.
        """
        return np.asarray(self.frozen[:, self.n :].all(axis=1))

    @property
    def loses_data(self) -> bool:
        """Whether a punctured level has data in its first positions, whose LLRs are always 0."""
        is_lost = ~self.frozen[:, : self.length - self.n].all(axis=1)
        return bool(np.any(is_lost & ~self.shortened))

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
