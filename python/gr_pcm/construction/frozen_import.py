"""Frozen sets and reliability orders from other tools.

A bare list of positions can be read in several ways. Every reading that the file and the caller
allow is tried. The result stands if all that fit the code agree, or if only one gives a polar code.
"""

import os
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from .._support.plurals import counted
from ..codec.masks import MAX_N
from ..formats.position_list import (
    BIT_ORDERS,
    INDEX_BASES,
    LIST_KINDS,
    TOOL_READINGS,
    PositionList,
    parse_positions,
)
from ..formats.text_file import MEBIBYTE, prefixed_errors, read_bytes
from ..modulation.bit_reversal import bit_reversal_permutation
from ..polar.crc import crc_named
from ..polar.multilevel import transform_length
from .partial_order import follows_partial_order

MAX_BYTES = 16 * MEBIBYTE
_MAX_LEVELS = 8
_WORD_GROUPS = (LIST_KINDS, INDEX_BASES, BIT_ORDERS)
# As in 5G NR, a code up to this rate is punctured, and one of a higher rate is shortened.
_MAX_PUNCTURED_RATE = 7 / 16

Positions = NDArray[np.int64]
Mask = NDArray[np.bool_]


class _Reading(NamedTuple):
    """One way to read a list of positions, with a word from each of `_WORD_GROUPS`."""

    kind: str
    index_base: str
    bit_order: str


class _Frame(NamedTuple):
    """The code that a list must fit: m transforms of `length`, cut down to n symbols.

    `data_bits` counts the payload and the CRC.
    """

    m: int
    n: int
    length: int
    data_bits: int


def load_frozen(
    path: str | os.PathLike[str],
    k: int,
    n: int,
    *,
    m: int = 1,
    crc: str | None = None,
    reading: str = "",
) -> Mask:
    """Read a frozen set that another tool made, such as gr-fec or AFF3CT.

    The file may list the frozen positions or the data positions, or hold a mask of zeros and ones,
    or a reliability order such as that of 5G NR. Positions count on from one level to the next.
    It may be a text, as MATLAB, NumPy, Python or C writes a list, or a .npy, .npz or .mat file.

    Args:
        path: The file, of at most 16 MiB, or "-" for standard input.
        k: The number of payload bits in a frame.
        n: The number of symbols in a frame, from 2 to 65,536.
        m: The number of levels, which is the bits in a symbol's label, from 1 to 8.
        crc: The name of the CRC, such as "crc16", whose bits come on top of k. None is no CRC.
        reading: How to read the list, where the file leaves that open. It is the source, "gr-fec",
            "aff3ct" or "5g", or else up to three words with commas between them: "frozen", "data",
            "worst-first" or "best-first"; "0-based" or "1-based"; "natural" or "bit-reversed".

    Returns:
        The `frozen` argument of a `Code`: booleans that are true at the frozen positions. The shape
            is (m, N), where N is n rounded up to a power of two.

    Raises:
        ValueError: The file is damaged, fits no such code, or gives different sets under two
            readings. The message names the line, or the words that would settle it.
        OSError: The file cannot be opened.

    Examples:
        >>> import pathlib, gr_pcm
        >>> _ = pathlib.Path("frozen.txt").write_text("[0, 1, 2, 4]")
        >>> gr_pcm.load_frozen("frozen.txt", k=4, n=8, reading="gr-fec").astype(int).tolist()
        [[1, 1, 1, 0, 1, 0, 0, 0]]
    """
    k = arguments.integer("k", k, 1)
    n = arguments.integer("n", n, 2, MAX_N)
    m = arguments.integer("m", m, 1, _MAX_LEVELS)
    frame = _Frame(m, n, length=transform_length(n), data_bits=k + crc_named(crc).width)
    requested = _parse_reading(reading)

    with prefixed_errors(path):
        content = read_bytes(path, MAX_BYTES)
        listed = parse_positions(content, (m, frame.length), max_position=_MAX_LEVELS * MAX_N)
        masks = _fitting_masks(listed, requested, frame)
        if not masks:
            raise ValueError(_misfit_cause(listed, requested, frame, k))
        if _all_equal(masks.values()):
            return next(iter(masks.values()))

        # Puncturing and shortening freeze good positions, so only a whole transform can tell.
        polar = [mask for mask in masks.values() if follows_partial_order(mask)]
        if n == frame.length and polar and _all_equal(polar):
            return polar[0]
        raise _ambiguity_error(list(masks))


def _fitting_masks(
    listed: PositionList, requested: set[str], frame: _Frame
) -> dict[_Reading, Mask]:
    """Give the frozen mask under each allowed reading that fits the code."""
    masks = {}
    for reading in _allowed_readings(requested, listed.evidence):
        mask = _frozen_mask(listed.positions, reading, frame)
        if mask is not None:
            masks[reading] = mask
    return masks


def _all_equal(masks: Iterable[Mask]) -> bool:
    return len({mask.tobytes() for mask in masks}) == 1


def _misfit_cause(listed: PositionList, requested: set[str], frame: _Frame, k: int) -> str:
    """Say why no reading fits. The CRC or the reading is blamed only if another would fit."""
    crc_bits = frame.data_bits - k
    if crc_bits and _fitting_masks(listed, requested, frame._replace(data_bits=k)):
        return (
            f"it fits k = {k} without a CRC, but the CRC's {crc_bits} bits come on top of k. "
            "A set that was made for no CRC needs --crc none"
        )
    other_readings = list(_fitting_masks(listed, set(), frame))
    if other_readings:
        fitting_words = {word for reading in other_readings for word in reading}
        wrong_words = sorted(requested - fitting_words) or sorted(requested)
        return (
            f"it does not fit when read as {','.join(wrong_words)}, but would as "
            f"{','.join(other_readings[0])}. See --frozen-as (in Python, reading=)"
        )
    return _size_mismatch(listed, frame, k)


def _size_mismatch(listed: PositionList, frame: _Frame, k: int) -> str:
    """Set what the file holds against what the code needs."""
    total = frame.m * frame.length
    crc_bits = frame.data_bits - k
    payload = f"k = {k} with a CRC of {crc_bits} bits" if crc_bits else f"k = {k}"
    sizes = f"n = {frame.n} and m = {frame.m}"
    if frame.data_bits > frame.m * frame.n:
        return f"{payload} is more than the {frame.m * frame.n:,} bits that {sizes} send"
    needed = (
        f"{payload}, {sizes} make {counted(frame.data_bits, 'data position')} "
        f"and {total - frame.data_bits:,} frozen"
    )

    count = len(listed.positions)
    if listed.is_mask:
        held = f"{counted(count, 'one')} and {counted(total - count, 'zero')}"
        return f"its mask has {held}, but {needed}"

    lowest = listed.positions.min()
    highest = listed.positions.max()
    held = f"it lists {counted(count, 'position')}, from {lowest} to {highest}"
    is_complete = lowest <= 1 and highest - lowest + 1 == count
    if is_complete or count >= total:
        return f"{held}, but {needed}, and an order must rank at least {total:,} with none missing"
    if highest > total or highest - lowest >= total:
        return f"{held}, but {sizes} have only {total:,}"
    return f"{held}, but {needed}"


def _parse_reading(reading: str) -> set[str]:
    """Give the words of a `reading` argument, with a tool's name replaced by its own words."""
    known_words = [*TOOL_READINGS, *LIST_KINDS, *INDEX_BASES, *BIT_ORDERS]
    words: set[str] = set()
    for typed in str(reading).replace(",", " ").split():
        word = arguments.choice("a word of the reading", typed, known_words)
        words |= TOOL_READINGS.get(word, {word})
    return words


def _allowed_readings(requested: set[str], evidence: set[str]) -> list[_Reading]:
    """List the readings to try. In each group, the caller's words outrank the file's evidence."""
    allowed = []
    for group in _WORD_GROUPS:
        words = requested.intersection(group) or evidence.intersection(group) or set(group)
        allowed.append(sorted(words))
    return [_Reading(*words) for words in product(*allowed)]


def _ambiguity_error(readings: list[_Reading]) -> ValueError:
    """Make the error that asks for the words on which these readings differ."""
    questions = []
    for group in _WORD_GROUPS:
        possible = [word for word in group if any(word in reading for reading in readings)]
        if len(possible) > 1:
            questions.append(" or ".join(possible))
    return ValueError(
        "it can be read in more than one way. With --frozen-as (in Python, reading=), name "
        f"its source ({', '.join(TOOL_READINGS)}) or say, with commas, whether it is: "
        + "; ".join(questions)
    )


def _frozen_mask(listed: Positions, reading: _Reading, frame: _Frame) -> Mask | None:
    """Give the frozen mask under one reading, or None if the list rules that reading out."""
    is_order = reading.kind in ("worst-first", "best-first")
    # An order for a longer binary code holds those for the shorter ones, as 5G's does.
    listed_length = frame.length
    if is_order and frame.m == 1:
        listed_length = max(frame.length, transform_length(len(listed)))

    positions = listed - 1 if reading.index_base == "1-based" else listed
    if np.any(positions < 0) or np.any(positions >= frame.m * listed_length):
        return None
    if reading.bit_order == "bit-reversed":
        levels, indices = np.divmod(positions, listed_length)
        positions = levels * listed_length + bit_reversal_permutation(listed_length)[indices]

    if is_order:
        best_first = positions[::-1] if reading.kind == "worst-first" else positions
        if not _is_reliability_order(best_first, frame.m, listed_length):
            return None
        positions = _most_reliable(best_first, frame)

    is_listed = np.isin(np.arange(frame.m * frame.length), positions).reshape(frame.m, frame.length)
    frozen = is_listed if reading.kind == "frozen" else ~is_listed
    return frozen if np.sum(~frozen) == frame.data_bits else None


def _is_reliability_order(best_first: Positions, m: int, length: int) -> bool:
    """Whether these distinct positions could rank m whole transforms, from the best down."""
    if len(best_first) != m * length:
        return False
    # A transform's last position is always more reliable than its first.
    rank_of_last = np.argmax(best_first == length - 1)
    rank_of_first = np.argmin(best_first)
    return bool(rank_of_last <= rank_of_first)


def _most_reliable(best_first: Positions, frame: _Frame) -> Positions:
    """Choose the data positions, from those that are left after puncturing or shortening."""
    best_first = best_first[best_first < frame.m * frame.length]
    is_punctured = frame.data_bits <= _MAX_PUNCTURED_RATE * frame.m * frame.n
    first_usable = frame.length - frame.n if is_punctured else 0
    indices = best_first % frame.length
    is_usable = (indices >= first_usable) & (indices < first_usable + frame.n)
    return best_first[is_usable][: frame.data_bits]
