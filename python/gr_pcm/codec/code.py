"""A polar coded modulation scheme."""

import hashlib
import os
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import arguments
from ..json_file import write_document
from ..modulation.bit_reversal import bit_reversed
from ..modulation.constellation import Constellation, Points, constellation_points, dimensions
from ..modulation.labeling import labeling_of
from ..polar.crc import crc_named
from ..polar.encoder import Encoder
from ..polar.multilevel import MultilevelCode, transform_length
from . import code_file

MAX_N = 65_536


class Code:
    """A constellation, its labeling, and a polar code for each of its m bit levels. Immutable.

    Most codes come from `design`, `preset` or `load`. To give your own:

    points: a name such as "8pam", or 2^m real or complex numbers, which are scaled to a mean
        energy of 1. A file of points or a GNU Radio constellation object will do too.
    labeling: for each label, the index of its point; or "gray" or "set-partition".
    frozen: True where u is frozen, with a row for each level. A row's length is a power of two.
    frozen_values: the values of u there, of the same shape; or "random" for a fixed pseudo-random
        pattern; or "zeros", as other tools use, which costs error rate when m > 1.
    crc: a name such as "crc16", or None. Its bits take the last unfrozen positions.
    bit_reversal: send the symbols in bit-reversed order, as gr-fec does.
    n: send only the first n symbols, which must be more than half of a row. A level whose
        positions from n on are all frozen is then shortened, and any other is punctured.

    >>> code = Code("2pam", [0, 1], [True, False, False, False], "zeros")
    >>> code.encode([1, 0, 1]).tolist()
    [0, 0, 1, 1]
    """

    def __init__(
        self,
        points: Constellation,
        labeling: str | ArrayLike,
        frozen: ArrayLike,
        frozen_values: str | ArrayLike = "random",
        crc: str | None = None,
        bit_reversal: bool = False,
        *,
        n: int | None = None,
    ) -> None:
        self._points = _read_only(constellation_points(points))
        self._labeling = _read_only(labeling_of(self._points, labeling))
        mask = _read_only(_frozen_mask(frozen, len(self._points)))
        values = _read_only(_frozen_values(frozen_values, mask))
        self._multilevel = MultilevelCode(mask, values, crc_named(crc), _sent(n, mask))
        self._crc = crc
        self._bit_reversal = arguments.flag("bit_reversal", bit_reversal)
        check_bit_reversal(self._bit_reversal, self.n)
        if self._multilevel.loses_data:
            raise ValueError(
                f"frozen leaves data where n = {self.n} symbols cannot carry it: freeze either "
                f"the first or the last {mask.shape[1] - self.n} positions of every level"
            )
        if self.k < 1:
            beside = f" beside the bits of {crc}" if crc else ""
            raise ValueError(
                f"frozen leaves {np.sum(~mask)} positions free, too few for a payload bit{beside}"
            )

    @property
    def k(self) -> int:
        """Payload bits in a frame. The CRC comes on top."""
        return self._multilevel.k

    @property
    def n(self) -> int:
        """Symbols in a frame."""
        return self._multilevel.n

    @property
    def m(self) -> int:
        """Bits in a label."""
        return self._multilevel.m

    @property
    def is_complex(self) -> bool:
        """Whether a symbol takes both I and Q."""
        return dimensions(self._points) == 2

    @property
    def points(self) -> Points:
        """The constellation, with a mean energy of 1."""
        return self._points

    @property
    def labeling(self) -> NDArray[np.int64]:
        """For each label, the index of its point. A label's top bit is decoded first."""
        return self._labeling

    @property
    def labelled_points(self) -> Points:
        """For each label, its point."""
        return self._points[self._labeling]

    @property
    def frozen(self) -> NDArray[np.bool_]:
        """Shape (m, n rounded up to a power of two): True where u is frozen."""
        return self._multilevel.frozen

    @property
    def frozen_values(self) -> NDArray[np.uint8]:
        """The values of u where it is frozen, and 0 elsewhere."""
        return self._multilevel.frozen_values

    @property
    def crc(self) -> str | None:
        """The CRC's name."""
        return self._crc

    @property
    def bit_reversal(self) -> bool:
        """Whether symbols are sent in bit-reversed order."""
        return self._bit_reversal

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """(..., k) payload bits -> (..., n) labels."""
        payload = arguments.bits("bits", bits)
        batch = arguments.batch_shape("bits", payload, (self.k,))
        labels = self._encoder(np.require(payload.reshape(-1, self.k), requirements=["C", "W"]))
        return self._reordered(labels).reshape(*batch, self.n)

    def modulate(self, bits: ArrayLike) -> Points:
        """(..., k) payload bits -> (..., n) symbols."""
        return self.labelled_points.take(self.encode(bits))

    def noise_var(self, ebn0_db: float) -> float:
        """The variance of a noise sample at this Eb/N0, with all energy charged to the payload."""
        return noise_var_at(arguments.ebn0_db(ebn0_db), self.k, self.n, self._points)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a code file, which `load` reads."""
        write_document(path, self.document())

    def document(self) -> dict[str, Any]:
        """What a code file holds, as plain data."""
        return code_file.document_of(**self._arguments())

    def __repr__(self) -> str:
        return f"<Code k={self.k} n={self.n} m={self.m}>"  # Short enough for a block in GRC.

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Code, **self._arguments()), ()

    def _arguments(self) -> dict[str, Any]:
        names = "points", "labeling", "frozen", "frozen_values", "crc", "bit_reversal", "n"
        return {name: getattr(self, name) for name in names}

    def _reordered(self, values: NDArray[Any]) -> NDArray[Any]:
        """From the transform's order to the channel's, or back, along the last axis."""
        return values.take(bit_reversed(self.n), axis=-1) if self.bit_reversal else values

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        values = self._arguments().values()
        return tuple(v.tobytes() if isinstance(v, np.ndarray) else v for v in values)

    @cached_property
    def _encoder(self) -> Encoder:
        return Encoder(self._multilevel)


def noise_var_at(ebn0_db: float, k: int, n: int, points: Points) -> float:
    """The noise variance for k payload bits in n symbols of energy 1."""
    return dimensions(points) * n / (2 * k * 10 ** (ebn0_db / 10))


def check_bit_reversal(bit_reversal: bool, n: int) -> None:
    """Only a whole transform has a bit-reversed order."""
    if bit_reversal and n != transform_length(n):
        raise ValueError(f"bit_reversal needs an n that is a power of two, not {n}")


def checked_code(code: object) -> Code:
    """`code`, if it is one."""
    if not isinstance(code, Code):
        raise arguments.refusal("code", "a Code, such as a PCM Code block or design() gives", code)
    return code


def _frozen_mask(frozen: ArrayLike, size: int) -> NDArray[np.bool_]:
    mask, m = np.atleast_2d(arguments.bits("frozen", frozen)), size.bit_length() - 1
    if mask.shape[:-1] != (m,):
        raise ValueError(f"frozen must have shape ({m}, n) for {size} points, not {mask.shape}")
    arguments.power_of_two("the length of a row of frozen", mask.shape[1], MAX_N)
    return mask.astype(bool)


def _sent(n: int | None, mask: NDArray[np.bool_]) -> int:
    length = mask.shape[1]
    if n is None:
        return length
    return arguments.integer(f"n, for rows of {length} positions,", n, length // 2 + 1, length)


def _frozen_values(given: str | ArrayLike, mask: NDArray[np.bool_]) -> NDArray[np.uint8]:
    if not isinstance(given, str):
        values = np.atleast_2d(arguments.bits("frozen_values", given))
    elif arguments.choice("frozen_values", given, ("random", "zeros")) == "zeros":
        values = np.zeros(mask.shape, np.uint8)
    else:
        # A standard hash, unlike a library's random generator, is the same in every version.
        stream = hashlib.shake_128(b"gr-pcm frozen values").digest(-(-mask.size // 8))
        values = np.unpackbits(np.frombuffer(stream, np.uint8), count=mask.size).reshape(mask.shape)
    if values.shape != mask.shape:
        raise ValueError(f"frozen_values must have shape {mask.shape}, not {values.shape}")
    return values & mask


def _read_only(values: NDArray[Any]) -> NDArray[Any]:
    return np.frombuffer(values.tobytes(), values.dtype).reshape(values.shape)
