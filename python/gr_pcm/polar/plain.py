"""List decoding as the textbook has it, in floating point. The vector kernel is tested against it.

Arrays are indexed [frame, path, position]. Inside the decoder a positive LLR means 0.
"""

import numpy as np
from numpy.typing import NDArray

from .multilevel import MultilevelCode
from .transform import polar_transform

Floats = NDArray[np.float64]
Bits = NDArray[np.uint8]
# For each frame and path, the earlier path that it descends from.
Origin = NDArray[np.intp]

# The LLR of a shortened bit. Unlike infinity, it can be subtracted from itself.
_CERTAIN = 1e200


class PlainDecoder:
    """Successive cancellation with a list, by the min-sum rule or the exact one."""

    frames_together = 1

    def __init__(self, code: MultilevelCode, list_size: int, *, exact: bool) -> None:
        self._code, self.list_size, self._exact = code, list_size, exact

    def decode_into(
        self, soft: NDArray[np.float32], gain: float, bits: Bits, ok: NDArray[np.bool_]
    ) -> None:
        """(frames, 2^m - 1, n) soft values over `gain` -> payload bits, and each frame's ok."""
        code, frames = self._code, np.arange(len(soft))
        llrs = -gain * np.where(np.isfinite(soft), soft, 0).astype(np.float64)
        labels, metric = self._decode_levels(llrs)

        planes = np.arange(code.m, dtype=np.uint8)[::-1, None]
        codewords = (labels[:, :, None, :] >> planes & 1).astype(np.uint8)
        data = polar_transform(codewords)[:, :, ~code.frozen]
        terms, constant = code.syndrome_form
        passes = np.bitwise_xor.reduce(data * terms, axis=-1) == constant

        best = np.lexsort((metric, ~passes))[:, 0]
        bits[:], ok[:] = data[frames, best, : code.k], passes[frames, best] & llrs.any(axis=(1, 2))

    def _decode_levels(self, llrs: Floats) -> tuple[Bits, Floats]:
        """The final list, as labels and metrics. It lives on from each level to the next."""
        code = self._code
        labels = np.zeros((len(llrs), 1, code.length), np.uint8)
        metric: Floats = np.zeros((len(llrs), 1))
        unsent = np.where(polar_transform(code.frozen_values)[:, code.n :], -_CERTAIN, _CERTAIN)
        unsent *= code.shortened[:, None]
        for level in range(code.m):
            # Each path sees the soft values that its own earlier bits select.
            llr = np.take_along_axis(llrs, (1 << level) - 1 + labels[..., : code.n], axis=1)
            if not self._exact:
                # Min-sum penalties leave this out of -ln P(word), and it differs between paths.
                metric = metric + _softplus(-np.abs(llr)).sum(axis=-1)
            llr = np.concatenate([llr, np.tile(unsent[level], (*llr.shape[:2], 1))], axis=-1)
            x, metric, origin = self._decode_node(
                llr, metric, code.frozen[level], code.frozen_values[level]
            )
            labels = _follow(labels, origin) << 1 | x
        return labels, metric

    def _decode_node(
        self, llr: Floats, metric: Floats, frozen: NDArray[np.bool_], frozen_values: Bits
    ) -> tuple[Bits, Floats, Origin]:
        """Decode one subtree. Returns each path's codeword, metric and origin."""
        if len(frozen) == 1:
            return self._decide(llr, metric, frozen_values if frozen[0] else np.array([0, 1]))
        half = len(frozen) // 2
        left, metric, first = self._decode_node(
            self._f(llr[..., :half], llr[..., half:]), metric, frozen[:half], frozen_values[:half]
        )
        llr = _follow(llr, first)
        right, metric, second = self._decode_node(
            _g(llr[..., :half], llr[..., half:], left), metric, frozen[half:], frozen_values[half:]
        )
        x = np.concatenate([_follow(left, second) ^ right, right], axis=-1)
        return x, metric, np.take_along_axis(first, second, axis=1)

    def _decide(self, llr: Floats, metric: Floats, values: Bits) -> tuple[Bits, Floats, Origin]:
        """Extend every path by each of a bit's possible values, and keep the likeliest paths."""
        against = np.where(values, llr, -llr)
        penalty = _softplus(against) if self._exact else np.maximum(against, 0)
        candidates = (metric[..., None] + penalty).reshape(len(metric), -1)
        kept = np.argsort(candidates, axis=1, kind="stable")[:, : self.list_size]
        origin, value = np.divmod(kept, len(values))
        bit = values[value, None].astype(np.uint8)
        return bit, np.take_along_axis(candidates, kept, axis=1), origin

    def _f(self, a: Floats, b: Floats) -> Floats:
        """The LLR of the XOR of two bits."""
        min_sum = np.sign(a) * np.sign(b) * np.minimum(np.abs(a), np.abs(b))
        if self._exact:
            return min_sum + (_softplus(-np.abs(a + b)) - _softplus(-np.abs(a - b)))
        return min_sum


def _g(a: Floats, b: Floats, xor: Bits) -> Floats:
    """The LLR of the second of two bits, given their XOR."""
    return np.where(xor, b - a, b + a)


def _softplus(x: Floats) -> Floats:
    return np.logaddexp(0, x)


def _follow(rows: NDArray, origin: Origin) -> NDArray:
    """Give each path the row of the path that it descends from."""
    return rows[np.arange(len(rows))[:, None], origin]
