"""Decoding a batch of packets that share a layout.

The pilots give a first gain and noise variance. Every codeword then gets SC, and those that fail
get longer lists. Between passes the estimates are made again, with the decoded codewords as further
pilots. A codeword's own CRC is too short to be trusted after SC, but the packet's CRC-32 catches
what it lets through, and such a packet gets the full list throughout.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codec.code import Code
from ...codec.decoder import Decoder
from ..interleaving import Symbols
from ..levels import fit_levels
from .content import read_content
from .decoded import DecodedPacket
from .encoding import as_sent
from .layout import Layout, Part
from .placement import Placement

ERASED = np.complex64(complex(np.nan, np.nan))
# A variance of zero counts as this, so that its weight is finite.
_MIN_VARIANCE = 1e-100

# One flag for each packet of the batch.
PacketMask = NDArray[np.bool_]


class _Codewords:
    """The state of one part's codewords, in arrays of shape (packets, count, ...)."""

    def __init__(
        self, part: Part, cells: slice, decoders: Sequence[Decoder], packet_count: int, dtype: Any
    ) -> None:
        self.part = part
        self.cells = cells
        self.decoders = decoders
        self.bits = np.zeros((packet_count, part.codeword_count, part.code.k), np.uint8)
        self.symbols = np.zeros((packet_count, part.codeword_count, part.code.n), dtype)
        self.is_decoded = np.zeros((packet_count, part.codeword_count), bool)

    def pick(self, cells: NDArray[Any], which: tuple[NDArray[np.intp], ...]) -> NDArray[Any]:
        """Take some codewords from the batch's cells, in the shape (codewords, copies, n)."""
        packets, codewords = which
        shape = (len(cells), self.part.copies, self.part.codeword_count, self.part.code.n)
        return cells[:, self.cells].reshape(shape)[packets, :, codewords]


class BatchDecoder:
    """Decodes one batch.

    Args:
        placement: The layout's placement.
        decoders: For each of the layout's codes, its decoders from the shortest list to the full.
        symbols: Shape (packets, symbol_count). A NaN, infinite or zero symbol is an erasure.
        noise_var: Shape (packets, 1) or that of `symbols`, or None to estimate it.
        gain: The gain, or None to estimate it.
    """

    def __init__(
        self,
        placement: Placement,
        decoders: Mapping[Code, Sequence[Decoder]],
        symbols: Symbols,
        noise_var: NDArray[np.float64] | None,
        gain: float | None,
    ) -> None:
        self._placement = placement
        self._given_gain = gain
        self._received = placement.deinterleave(_mark_erasures(symbols, placement.layout))
        if noise_var is not None and noise_var.shape[1] > 1:
            noise_var = placement.for_each_cell(noise_var)
        self._given_noise_var = noise_var

        is_erased = ~np.isfinite(self._received)
        self._weights: NDArray[Any] = ~is_erased
        if noise_var is not None:
            is_erased |= ~np.isfinite(noise_var)
            self._weights = np.where(is_erased, 0, 1 / np.maximum(noise_var, _MIN_VARIANCE))
        self._received[is_erased] = 0
        self._has_erasures = bool(is_erased.any())

        self._parts = [
            _Codewords(part, cells, decoders[part.code], len(symbols), self._received.dtype)
            for part, cells in zip(placement.layout.parts, placement.part_slices)
        ]
        pilot_cells = np.s_[:, : len(placement.pilots)]
        self._gain, self._noise_var = fit_levels(
            self._received[pilot_cells], placement.pilots, self._weights[pilot_cells], gain
        )

    def decode(self) -> list[DecodedPacket]:
        """Decode the packets, and return them in order."""
        full_list = len(self._parts[0].decoders) - 1
        every_packet = np.ones(len(self._received), bool)
        for stage in range(full_list + 1):
            has_advanced = self._decode_pass(stage, every_packet)
            self._fit_levels(has_advanced)
        # The better estimates are worth one more try.
        self._fit_levels(self._decode_pass(full_list, has_advanced))

        packets = self._read_packets()
        is_doubtful = self._is_complete() & [not ok for _, ok in packets]
        if full_list > 0 and is_doubtful.any():
            for codewords in self._parts:
                codewords.is_decoded[is_doubtful] = False
            self._decode_pass(full_list, is_doubtful)
            self._fit_levels(is_doubtful)
            packets = self._read_packets()

        esn0_db = (-10 * np.log10(self._noise_var)).tolist()
        symbol_count = self._placement.layout.symbol_count
        return [
            DecodedPacket(ok, data, packet_esn0_db, gain, symbol_count)
            for (data, ok), packet_esn0_db, gain in zip(packets, esn0_db, self._gain.tolist())
        ]

    def _decode_pass(self, stage: int, is_chosen: PacketMask) -> PacketMask:
        """Try some packets' undecoded codewords, and return the packets in which any succeed."""
        has_advanced = np.zeros_like(is_chosen)
        for codewords in self._parts:
            which = np.nonzero(~codewords.is_decoded & is_chosen[:, None])
            if len(which[0]) == 0:
                continue
            received, noise_var = self._equalise(codewords, which)
            result, symbols = codewords.decoders[stage].decode_with_symbols(received, noise_var)
            codewords.bits[which] = result.bits
            codewords.symbols[which] = symbols
            codewords.is_decoded[which] = result.ok
            has_advanced[which[0][result.ok]] = True
        return has_advanced

    def _equalise(
        self, codewords: _Codewords, which: tuple[NDArray[np.intp], ...]
    ) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """Bring some codewords to the scale of their points, and give their noise variances."""
        packets = which[0]
        part = codewords.part
        gain = self._gain[packets, None]
        received = codewords.pick(self._received, which)

        is_uniform = self._given_noise_var is None and not self._has_erasures
        with np.errstate(all="ignore"):  # What overflows, or has no weight, becomes an erasure.
            if is_uniform:
                combined = received.mean(axis=1)
                noise_var = self._noise_var[packets, None] / part.copies
            else:
                # The copies are added in proportion to their weights: maximal-ratio combining.
                weights = codewords.pick(self._weights, which)
                total_weight = weights.sum(axis=1)
                combined = (weights * received).sum(axis=1) / total_weight
                is_given = self._given_noise_var is not None
                noise_var = (
                    gain**-2 if is_given else self._noise_var[packets, None]
                ) / total_weight
            return combined / (gain * part.amplitude), noise_var / part.amplitude**2

    def _fit_levels(self, is_chosen: PacketMask) -> None:
        """Estimate some packets' gain and noise again, from their pilots and decoded codewords."""
        if not is_chosen.any():
            return
        weights = self._weights[is_chosen]
        sent = np.empty(weights.shape, self._received.dtype)
        sent[:, : len(self._placement.pilots)] = self._placement.pilots
        for codewords in self._parts:
            part = codewords.part
            sent[:, codewords.cells] = as_sent(part, codewords.symbols[is_chosen])
            is_known = codewords.is_decoded[is_chosen].repeat(part.code.n, axis=1)
            weights[:, codewords.cells] *= np.tile(is_known, part.copies)
        levels = fit_levels(self._received[is_chosen], sent, weights, self._given_gain)
        self._gain[is_chosen] = levels.gain
        self._noise_var[is_chosen] = levels.noise_var

    def _is_complete(self) -> PacketMask:
        """For each packet, whether all its codewords have passed their own CRCs."""
        is_decoded = np.hstack([codewords.is_decoded for codewords in self._parts])
        return np.asarray(is_decoded.all(axis=1))

    def _read_packets(self) -> list[tuple[bytes, bool]]:
        packet_count = len(self._received)
        bits = np.hstack([codewords.bits.reshape(packet_count, -1) for codewords in self._parts])
        return read_content(bits, self._placement.layout.lengths)


def _mark_erasures(symbols: Symbols, layout: Layout) -> Symbols:
    """Make both I and Q NaN in each symbol that says nothing."""
    is_erased = ~np.isfinite(symbols)
    # Unless a point lies at 0, a symbol of exactly 0 is one that a receiver has blanked.
    if layout.parts[0].code.points.all():
        is_erased |= symbols == 0
    return np.where(is_erased, ERASED, symbols)
