"""The decoder that users call: checks, batches, the adaptive list and threads."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from ..modulation.soft_values import antipodal_gain, soft_planes
from ..polar import shaper
from ..polar.decoders.plain import PlainDecoder
from ..polar.decoders.vector.decoder import VectorDecoder
from .code import Code, checked_code, label_priors
from .demap import received_frames

MAX_LIST_SIZE = 1024
MAX_THREADS = 256
METHODS = ("vector", "plain", "exact")

# The list sizes that an adaptive decoder tries on its way up.
_RUNGS = (1, 4, 32, 256)
# Each rung lets a wrong frame pass with a chance of 2^-width, and SC is often wrong. With a
# shorter CRC than this, that would outnumber the errors of the full list.
LEAST_ADAPTIVE_CRC = 13
LEAST_CHECKED_CRC = 12  # The same where the shaping bits are checked too.
# Soft values demapped and decoded together: enough to hide Python's overhead, and few enough to
# stay in cache.
_CHUNK_VALUES = 1 << 18
# The same where nothing is copied: few enough for Ctrl-C to be noticed at once.
_UNCOPIED_VALUES = 1 << 22
# The most that a chunk may grow to in order to fill the lanes.
_MOST_VALUES = 1 << 25

Stage = VectorDecoder | PlainDecoder
Indices = NDArray[np.intp]
Selection = Indices | slice


class DecodeResult(NamedTuple):
    """bits: (..., k), the best guess even where a frame failed.

    ok: (...), the verdict of the CRC and of any check of the shaping bits. An erased frame is
    never ok.
    """

    bits: NDArray[np.uint8]
    ok: NDArray[np.bool_]


class Decoder:
    """Successive cancellation across all levels of a code, with a list that its CRC picks from.

    list_size: 1 to 1,024. A list of 1 is plain SC.
    adaptive: start with SC, and widen the list only for frames whose CRC fails. This needs a CRC
        of 13 bits or more, or 12 with `check_shaping`. Otherwise every frame gets the full list.
    method: "vector" is the fast min-sum decoder. "plain" is the textbook's in floating point, and
        "exact" is that with the exact rule in place of min-sum. Both are slow.
    threads: how many cores share a batch.
    check_shaping: also refuse a frame whose shaping bits the encoder would not have chosen. That
        is worth about three more bits of CRC, and takes the encoder's time. So by default it is
        done only for a list above 32.

    A frame's result depends on neither the frames decoded with it, the threads nor the CPU.
    """

    def __init__(
        self,
        code: Code,
        list_size: int = 32,
        adaptive: bool = True,
        *,
        method: str = "vector",
        threads: int = 1,
        check_shaping: bool | None = None,
    ) -> None:
        self._code = checked_code(code)
        self._list_size = arguments.integer("list_size", list_size, 1, MAX_LIST_SIZE)
        self._threads = arguments.integer("threads", threads, 1, MAX_THREADS)
        self._method = arguments.choice("method", method, METHODS)
        wanted = self._list_size > shaper.LIST_SIZE if check_shaping is None else check_shaping
        self._checked_bits = int(code.shaping.sum()) * arguments.flag("check_shaping", wanted)
        multilevel = code._multilevel
        sizes = [self._list_size]
        least = LEAST_CHECKED_CRC if self._checked_bits else LEAST_ADAPTIVE_CRC
        if arguments.flag("adaptive", adaptive) and multilevel.crc.width >= least:
            sizes[:0] = [size for size in _RUNGS if size < self._list_size]
        self._stages: list[Stage] = [
            VectorDecoder(multilevel, size)
            if self._method == "vector"
            else PlainDecoder(multilevel, size, exact=self._method == "exact")
            for size in sizes
        ]

    @property
    def code(self) -> Code:
        return self._code

    @property
    def list_size(self) -> int:
        return self._list_size

    @property
    def adaptive(self) -> bool:
        """Whether the list does adapt, which takes a list and a long enough CRC."""
        return len(self._stages) > 1

    @property
    def name(self) -> str:
        """SC, or SCL or CA-SCL with the list size."""
        family = "CA-SCL" if self._code.crc else "SCL"
        return "SC" if self._list_size == 1 else f"{family} {self._list_size}"

    def description(self) -> dict[str, Any]:
        """What a result file says of this decoder."""
        checks = {"check_shaping": True} if self._checked_bits else {}
        return {"list_size": self._list_size, "adaptive": self.adaptive, **checks}

    def __reduce__(self) -> tuple[Any, ...]:
        checks = bool(self._checked_bits)
        made = partial(Decoder, method=self._method, threads=self._threads, check_shaping=checks)
        return made, (self._code, self._list_size, self.adaptive)

    def decode(self, received: ArrayLike, noise_var: ArrayLike) -> DecodeResult:
        """Decode (..., n) received symbols. NaN and infinite samples count as erasures.

        `noise_var` is a number, or after an equaliser an array with one for each symbol.
        """
        frames, variances, batch = received_frames(self._code, received, noise_var)
        points, priors = self._code.labelled_points, label_priors(self._code)
        if frames.dtype == np.float32 and (gain := antipodal_gain(points, variances)):
            # The decoder multiplies as it reads, which saves SC a quarter of its time.
            return self._decode(
                batch, lambda which: _as_planes(frames[which, :, None]), gain, _UNCOPIED_VALUES
            )

        def demapped(which: Selection) -> NDArray[np.float32]:
            own = variances if isinstance(variances, float) else variances[which]
            return soft_planes(points, frames[which], own, priors)

        return self._decode(batch, demapped)

    def decode_soft(self, soft: ArrayLike) -> DecodeResult:
        """Decode (..., n, 2^m - 1) soft values, as `demap` gives them. Positive means 1."""
        frame = self._code.n, len(self._code.points) - 1
        values = arguments.reals("soft", soft)
        batch = arguments.batch_shape("soft", values, frame)
        frames = values.reshape(-1, *frame)
        return self._decode(batch, lambda which: _as_planes(frames[which]))

    def _decode(
        self,
        batch: tuple[int, ...],
        planes_of: Callable[[Selection], NDArray[np.float32]],
        gain: float = 1.0,
        chunk_values: int = _CHUNK_VALUES,
    ) -> DecodeResult:
        k = self._code.k
        bits = np.empty((math.prod(batch), k + self._checked_bits), np.uint8)
        ok = np.zeros(len(bits), bool)

        def decode_chunk(stage: Stage, chunk: Indices) -> None:
            is_run = chunk[-1] - chunk[0] == len(chunk) - 1
            which = slice(chunk[0], chunk[-1] + 1) if is_run else chunk  # A slice copies nothing.
            results = bits[which], ok[which]
            stage.decode_into(self._code._reordered(planes_of(which)), gain, *results)
            if self._checked_bits:
                decoded, passes = results
                passes[passes] = self._code._would_send(decoded[passes])
            if not is_run:
                bits[which], ok[which] = results

        for stage in self._stages:
            # The frames that have failed so far are regrouped, so that they fill whole vectors.
            chunks = self._chunks((~ok).nonzero()[0], stage, chunk_values)
            if self._threads > 1 and len(chunks) > 1:
                with ThreadPoolExecutor(self._threads) as pool:
                    list(pool.map(decode_chunk, [stage] * len(chunks), chunks))
            else:
                for chunk in chunks:
                    decode_chunk(stage, chunk)
        return DecodeResult(np.ascontiguousarray(bits[:, :k]).reshape(*batch, k), ok.reshape(batch))

    def _chunks(self, indices: Indices, stage: Stage, chunk_values: int) -> list[Indices]:
        frame_values = self._code.n * (len(self._code.points) - 1)
        most = chunk_values // (frame_values * -(-stage.list_size // 32))
        size = max(1, min(most, -(-len(indices) // self._threads)))
        size = min(size + -size % stage.frames_together, _MOST_VALUES // frame_values)
        return [indices[start : start + size] for start in range(0, len(indices), size)]


def _as_planes(soft: NDArray[Any]) -> NDArray[np.float32]:
    if soft.dtype.itemsize > 4:  # A huge value must stay a certainty, and not become an erasure.
        soft = np.where(np.isfinite(soft), np.clip(soft, -1e38, 1e38), 0)
    return np.require(soft.swapaxes(1, 2), np.float32, ["C", "W", "A"])
