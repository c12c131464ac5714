"""A polar coded modulation scheme."""

import os
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from ..formats.json_file import write_document
from ..modulation.bit_reversal import bit_reversed
from ..modulation.constellation import (
    Constellation,
    Points,
    checked_probabilities,
    dimensions,
    scaled,
    unscaled_points,
)
from ..modulation.labeling import labeling_of
from ..polar.encoder import Encoder
from ..polar.multilevel import transform_length
from ..polar.shaper import Shaper, label_probabilities
from . import code_file
from .roles import multilevel_code, parity_rule, read_only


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
    shaping: True at the unfrozen positions of the last level that carry no data. The encoder fills
        them for the least energy.
    probabilities: how often a shaped code sends each point. They are measured if not given.
    dependent: True at the frozen positions, up to 256, to whose values earlier data bits are added.
    parities: which ones. "random" is a fixed pseudo-random half. An integer such as 0o133 is the
        polynomial of a PAC code. An array has a row for each dependent bit, and a column for each
        payload and CRC bit.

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
        shaping: ArrayLike | None = None,
        probabilities: ArrayLike | None = None,
        dependent: ArrayLike | None = None,
        parities: str | int | ArrayLike = "random",
    ) -> None:
        given = unscaled_points(points)
        self._points = read_only(scaled(given))
        self._labeling = read_only(labeling_of(self._points, labeling))
        m = len(given).bit_length() - 1
        roles = frozen, frozen_values, crc, shaping, dependent, parities
        self._multilevel = multilevel_code(m, n, *roles)
        self._parity_rule = parity_rule(parities)
        self._bit_reversal = arguments.flag("bit_reversal", bit_reversal)
        check_bit_reversal(self._bit_reversal, self.n)

        self._shaper: Shaper | None = None
        self._probabilities = read_only(np.full(len(given), 1 / len(given)))
        if self.shaping.any():
            self._shaper = Shaper(self.shaping, self.n, self.labelled_points)
            if probabilities is None:
                by_label = label_probabilities(self._labels, self.k, self.n, len(given))
                probabilities = by_label[np.argsort(self._labeling)]
            self._probabilities = read_only(checked_probabilities(probabilities, len(given)))
            self._points = read_only(scaled(given, self._probabilities))
        elif probabilities is not None:
            raise ValueError("probabilities need shaping: without it all points are equally likely")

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
        """The constellation, scaled so that the mean energy sent is 1."""
        return self._points

    @property
    def probabilities(self) -> NDArray[np.float64]:
        """How often each of `points` is sent. Only shaping makes them differ."""
        return self._probabilities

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
    def data(self) -> NDArray[np.bool_]:
        """In the shape of `frozen`: True where u holds a payload or CRC bit."""
        return self._multilevel.data

    @property
    def shaping(self) -> NDArray[np.bool_]:
        """For each position of the last level: True where u holds a shaping bit."""
        return ~self.frozen[-1] & ~self.data[-1]

    @property
    def dependent(self) -> NDArray[np.bool_]:
        """In the shape of `frozen`: True where a frozen bit depends on earlier data."""
        return self._multilevel.dependent

    @property
    def parities(self) -> NDArray[np.uint8]:
        """For each dependent bit, the payload and CRC bits that are added to its frozen value."""
        return self._multilevel.parities

    @property
    def shortened(self) -> NDArray[np.bool_]:
        """For each level: True if its unsent positions are shortened, and False if punctured."""
        return self._multilevel.shortened

    @property
    def crc(self) -> str | None:
        """The CRC's name."""
        return f"crc{width}" if (width := self._multilevel.crc.width) else None

    @property
    def bit_reversal(self) -> bool:
        """Whether symbols are sent in bit-reversed order."""
        return self._bit_reversal

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """(..., k) payload bits -> (..., n) labels."""
        payload = arguments.bits("bits", bits)
        batch = arguments.batch_shape("bits", payload, (self.k,))
        labels = self._labels(np.require(payload.reshape(-1, self.k), requirements=["C", "W"]))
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
        return code_file.document_of(self._arguments())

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
        given = {name: getattr(self, name) for name in names}
        if self._shaper:
            given.update(shaping=self.shaping, probabilities=self.probabilities)
        if self.dependent.any():
            given.update(dependent=self.dependent, parities=self._parity_rule or self.parities)
        return given

    def _labels(self, payload: NDArray[np.uint8]) -> NDArray[np.uint8]:
        labels = self._encoder(payload)
        return self._shaper(labels) if self._shaper else labels

    def _would_send(self, bits: NDArray[np.uint8]) -> NDArray[np.bool_]:
        """For rows of a payload and then shaping bits, whether the encoder pairs them so."""
        assert self._shaper
        chosen = self._shaper.bits_for(self._encoder(np.ascontiguousarray(bits[:, : self.k])))
        return np.asarray((chosen == bits[:, self.k :]).all(axis=1))

    def _reordered(self, values: NDArray[Any]) -> NDArray[Any]:
        """From the transform's order to the channel's, or back, along the last axis."""
        return values.take(bit_reversed(self.n), axis=-1) if self.bit_reversal else values

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        # A rule and the array that it stands for give the same code.
        values = (self._arguments() | {"parities": self.parities}).values()
        return tuple(v.tobytes() if isinstance(v, np.ndarray) else v for v in values)

    @cached_property
    def _encoder(self) -> Encoder:
        return Encoder(self._multilevel)


def label_priors(code: Code) -> NDArray[np.float64] | None:
    """How often a shaped code sends each label, or None if all labels are equally likely."""
    return code.probabilities[code.labeling] if code.shaping.any() else None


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
