"""The encoder: payload bits to labels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from .dependent import packed_terms
from .multilevel import MultilevelCode


class Places(NamedTuple):
    """Where some bits of u go: in which label, and in which of its bits."""

    positions: NDArray[np.uint32]
    planes: NDArray[np.uint8]


class Encoder:
    """Encodes all levels at once: each is one bit plane of the labels, and XOR keeps them apart."""

    def __init__(self, code: MultilevelCode) -> None:
        self._n = code.n
        planes = np.arange(code.m, dtype=np.uint8)[::-1]
        self._data, self._dependent = (
            Places(positions.astype(np.uint32), planes[levels])
            for levels, positions in map(np.nonzero, (code.data, code.dependent))
        )
        self._parity_terms = np.ascontiguousarray(packed_terms(code.parities, "<i8").T)
        # The transform works on eight labels at a time, so a shorter frame is padded with zeros.
        self._frozen = np.zeros(max(code.length, 8), np.uint8)
        self._frozen[: code.length] = (code.frozen_values << planes[:, None]).sum(axis=0)
        self._crc_terms, self._crc_constant = code.syndrome_form

    def __call__(self, payload: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """(frames, k) bits -> (frames, n) labels. Any shaping bits are left 0."""
        labels = np.tile(self._frozen, (len(payload), 1))
        _place(payload, *self._data, self._crc_terms, self._crc_constant, labels)
        if len(self._parity_terms):
            _add_parities(self._data, self._parity_terms, self._dependent, labels)
        _transform(labels.view("<u8"))
        return labels[:, : self._n]


@kernel
def _place(
    payload: NDArray[np.uint8],
    positions: NDArray[np.uint32],
    planes: NDArray[np.uint8],
    crc_terms: NDArray[np.uint32],
    crc_constant: int,
    u: NDArray[np.uint8],
) -> None:
    """Put each frame's payload and CRC into the data positions of `u`."""
    k, data_bits = payload.shape[1], len(positions)
    for frame in range(len(payload)):
        bits, row, crc = payload[frame], u[frame], crc_constant
        for i in range(k):
            crc ^= crc_terms[i] & -np.int64(bits[i])
            row[positions[i]] |= bits[i] << planes[i]
        for i in range(k, data_bits):
            row[positions[i]] |= (crc >> (data_bits - 1 - i) & 1) << planes[i]


@kernel
def _add_parities(
    data: Places, terms: NDArray[np.int64], dependent: Places, u: NDArray[np.uint8]
) -> None:
    """Work out the dependent bits, 64 at a time."""
    for frame in range(len(u)):
        row = u[frame]
        for word in range(len(terms)):
            parities = 0
            for i in range(len(data.positions)):
                parities ^= terms[word, i] & -np.int64(row[data.positions[i]] >> data.planes[i] & 1)
            for i in range(64 * word, min(64 * word + 64, len(dependent.positions))):
                row[dependent.positions[i]] ^= (parities >> i % 64 & 1) << dependent.planes[i]


@kernel
def _transform(words: NDArray[np.uint64]) -> None:
    """The polar transform, in place, of rows with eight positions to a word."""
    for frame in range(len(words)):
        row = words[frame]
        for i in range(len(row)):
            word = row[i]
            word ^= word >> np.uint64(8) & np.uint64(0x00FF00FF00FF00FF)
            word ^= word >> np.uint64(16) & np.uint64(0x0000FFFF0000FFFF)
            row[i] = word ^ word >> np.uint64(32)
        half = 1
        while half < len(row):
            for i in range(len(row)):
                if i & half:
                    row[i - half] ^= row[i]
            half *= 2
