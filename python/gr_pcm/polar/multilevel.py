"""The binary part of a code, which is all that the encoder and the decoders need to know."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .crc import AffineForm, Crc
from .dependent import Mask, Parities


def transform_length(n: int) -> int:
    """The length of the polar transform behind n symbols, which is n rounded up to a power of two.

    >>> transform_length(100), transform_length(128)
    (128, 128)
    """
    return 1 << (n - 1).bit_length()


@dataclass(frozen=True, eq=False, kw_only=True)
class MultilevelCode:
    """m polar codes under one CRC. Each mask has shape (m, length), and is over the bits of u.

    Attributes:
        n: The number of positions that are sent, which are the first of each level's codeword.
        crc: The CRC of the payload, which takes the last data positions.
        frozen: True where u is frozen.
        frozen_values: The values of u where it is frozen, and 0 elsewhere.
        data: True where u holds a payload or CRC bit. Any other unfrozen bit is a shaping bit.
        dependent: True where a frozen bit depends on earlier data.
        parities: For each dependent bit, the data bits that are added to its frozen value.
        crc_form: The CRC as a function of the payload, if that is only part of the CRC's message.
    """

    n: int
    crc: Crc
    frozen: Mask
    frozen_values: NDArray[np.uint8]
    data: Mask
    dependent: Mask
    parities: Parities
    crc_form: AffineForm | None = None

    @property
    def m(self) -> int:
        """The number of levels."""
        return self.frozen.shape[0]

    @property
    def length(self) -> int:
        """The length of each level's transform, which is n rounded up to a power of two."""
        return self.frozen.shape[1]

    @cached_property
    def k(self) -> int:
        """The number of payload bits, which is that of the data positions less the CRC's."""
        return int(np.count_nonzero(self.data)) - self.crc.width

    @property
    def shortened(self) -> NDArray[np.bool_]:
        """For each level, whether the receiver knows its unsent bits. If not, it is *punctured*.

        The last positions of x depend only on the last positions of u, so it knows them if those
        are all frozen to fixed values.
        """
        is_fixed = self.frozen & ~self.dependent
        return np.asarray(is_fixed[:, self.n :].all(axis=1))

    @property
    def loses_data(self) -> bool:
        """Whether a punctured level has data in its first positions, whose LLRs are always 0."""
        unsent_count = self.length - self.n
        has_early_data = ~self.frozen[:, :unsent_count].all(axis=1)
        return bool(np.any(has_early_data & ~self.shortened))

    @cached_property
    def payload_crc(self) -> AffineForm:
        """The CRC as a function of the k payload bits."""
        return self.crc_form or self.crc.affine_form(self.k)

    @cached_property
    def output_positions(self) -> NDArray[np.intp]:
        """The positions in the flattened u of the payload, then any shaping bits, then the CRC.

        A decoder gives out as many of the first of these bits as it is asked for.
        """
        data = np.flatnonzero(self.data)
        shaping = np.flatnonzero(~self.frozen & ~self.data)
        return np.concatenate([data[: self.k], shaping, data[self.k :]])

    @cached_property
    def output_syndrome(self) -> AffineForm:
        """A function of the bits at `output_positions` that is zero if the CRC holds."""
        shaping_terms = np.zeros(np.count_nonzero(~self.frozen & ~self.data), np.uint32)
        crc_terms = (1 << np.arange(self.crc.width)[::-1]).astype(np.uint32)
        terms = np.concatenate([self.payload_crc.terms, shaping_terms, crc_terms])
        return AffineForm(terms, self.payload_crc.constant)
