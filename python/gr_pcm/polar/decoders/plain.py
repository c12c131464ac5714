"""List decoding as the textbook has it, in floating point. The vector kernel is tested against it.

Arrays are indexed [frame, path, position]. Inside the decoder a positive LLR means 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..multilevel import MultilevelCode
from ..transform import polar_transform

Floats = NDArray[np.float64]
Bits = NDArray[np.uint8]
# For each frame and path, the earlier path that it descends from.
Origin = NDArray[np.intp]

# The LLR of a shortened bit. Unlike infinity, it can be subtracted from itself.
_CERTAIN = 1e200


class Paths(NamedTuple):
    """What each path carries along."""

    metric: Floats
    parities: Bits  # For each dependent frozen bit, the XOR of its data bits so far.


class PlainDecoder:
    """Successive cancellation with a list, by the min-sum rule or the exact one."""

    frames_together = 1

    def __init__(self, code: MultilevelCode, list_size: int, *, exact: bool) -> None:
        self._code, self.list_size, self._exact = code, list_size, exact
        self._data_before: list[int] = [0, *np.cumsum(code.data).tolist()]
        self._dependent_before: list[int] = [0, *np.cumsum(code.dependent).tolist()]

    def decode_into(
        self, soft: NDArray[np.float32], gain: float, bits: Bits, ok: NDArray[np.bool_]
    ) -> None:
        """(frames, 2^m - 1, n) soft values over `gain` -> payload bits, and each frame's ok."""
        code, frames = self._code, np.arange(len(soft))
        llrs = -gain * np.where(np.isfinite(soft), soft, 0).astype(np.float64)
        labels, metric = self._decode_levels(llrs)

        planes = np.arange(code.m, dtype=np.uint8)[::-1, None]
        codewords = (labels[:, :, None, :] >> planes & 1).astype(np.uint8)
        positions, terms = code.read_out
        data = polar_transform(codewords).reshape(*labels.shape[:2], -1)[..., positions]
        passes = np.bitwise_xor.reduce(data * terms, axis=-1) == code.syndrome_form[1]

        best = np.lexsort((metric, ~passes))[:, 0]
        bits[:], ok[:] = (
            data[frames, best, : bits.shape[1]],
            passes[frames, best] & llrs.any(axis=(1, 2)),
        )

    def _decode_levels(self, llrs: Floats) -> tuple[Bits, Floats]:
        """The final list, as labels and metrics. It lives on from each level to the next."""
        code = self._code
        labels = np.zeros((len(llrs), 1, code.length), np.uint8)
        paths = Paths(np.zeros((len(llrs), 1)), np.zeros((len(llrs), 1, len(code.parities)), "u1"))
        unsent = np.where(polar_transform(code.frozen_values)[:, code.n :], -_CERTAIN, _CERTAIN)
        unsent *= code.shortened[:, None]
        for level in range(code.m):
            # Each path sees the soft values that its own earlier bits select.
            llr = np.take_along_axis(llrs, (1 << level) - 1 + labels[..., : code.n], axis=1)
            if not self._exact:
                # Min-sum penalties leave this out of -ln P(word), and it differs between paths.
                paths = paths._replace(metric=paths.metric + _softplus(-np.abs(llr)).sum(axis=-1))
            llr = np.concatenate([llr, np.tile(unsent[level], (*llr.shape[:2], 1))], axis=-1)
            x, paths, origin = self._decode_node(llr, paths, level * code.length)
            labels = _follow(labels, origin) << 1 | x
        return labels, paths.metric

    def _decode_node(self, llr: Floats, paths: Paths, first: int) -> tuple[Bits, Paths, Origin]:
        """Decode the subtree that begins at bit `first`. Returns each path's codeword too."""
        if llr.shape[-1] == 1:
            return self._decide(llr, paths, first)
        half = llr.shape[-1] // 2
        left, paths, one = self._decode_node(
            self._f(llr[..., :half], llr[..., half:]), paths, first
        )
        llr = _follow(llr, one)
        right, paths, two = self._decode_node(
            _g(llr[..., :half], llr[..., half:], left), paths, first + half
        )
        x = np.concatenate([_follow(left, two) ^ right, right], axis=-1)
        return x, paths, np.take_along_axis(one, two, axis=1)

    def _decide(self, llr: Floats, paths: Paths, at: int) -> tuple[Bits, Paths, Origin]:
        """Extend every path by each of a bit's possible values, and keep the likeliest paths."""
        code = self._code
        possible = [code.frozen_values.flat[at]] if code.frozen.flat[at] else [0, 1]
        values = np.tile(np.array(possible, np.uint8), llr.shape)
        if code.dependent.flat[at]:
            values ^= paths.parities[..., self._dependent_before[at], None]
        against = np.where(values, llr, -llr)
        penalty = _softplus(against) if self._exact else np.maximum(against, 0)
        candidates = (paths.metric[..., None] + penalty).reshape(len(llr), -1)
        kept = np.argsort(candidates, axis=1, kind="stable")[:, : self.list_size]
        origin, bit = kept // values.shape[-1], _follow(values.reshape(len(llr), -1, 1), kept)
        parities = _follow(paths.parities, origin)
        if code.data.flat[at]:
            parities ^= bit & code.parities[:, self._data_before[at]]
        return bit, Paths(_follow(candidates, kept), parities), origin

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
