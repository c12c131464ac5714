"""Packets of one layout as complex symbols."""

from collections.abc import Sequence

import numpy as np

from ..interleaving import Symbols
from .content import content_bits
from .placement import Placement


def encode_batch(placement: Placement, packets: Sequence[bytes]) -> Symbols:
    """Frame, encode and interleave packets, into symbols of shape (packets, symbol_count)."""
    parts = placement.layout.parts
    bits = content_bits(packets, sum(part.bit_count for part in parts))
    cells = np.empty((len(packets), placement.cell_count), placement.pilots.dtype)
    cells[:, : len(placement.pilots)] = placement.pilots
    for part, part_slice in zip(parts, placement.part_slices):
        part_bits, bits = np.hsplit(bits, [part.bit_count])
        codewords = part.code.modulate(part_bits.reshape(len(packets), part.codeword_count, -1))
        scaled = part.amplitude * codewords.reshape(len(packets), -1)
        cells[:, part_slice] = np.tile(scaled, part.copies)
    return placement.interleave(cells)
