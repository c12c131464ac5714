"""Frozen sets and reliability orders from other tools.

A bare list of positions can be read in several ways. Every reading that the file and the caller
allow is tried, and the result stands only if all that fit the code agree.
"""

import os
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..codec.masks import MAX_N
from ..formats.position_list import (
    BIT_ORDERS,
    INDEX_BASES,
    LIST_KINDS,
    TOOL_READINGS,
    parse_positions,
)
from ..formats.text_file import MEBIBYTE, prefixed_errors, read_text
from ..modulation.bit_reversal import bit_reversal_permutation
from ..polar.crc import crc_named
from ..polar.multilevel import transform_length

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

    Args:
        path: The file, of at most 16 MiB.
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
    total = m * frame.length
    requested = _parse_reading(reading)

    with prefixed_errors(path):
        text = read_text(path, MAX_BYTES)
        listed, evidence = parse_positions(text, total, max_position=_MAX_LEVELS * MAX_N)
        masks: dict[_Reading, Mask] = {}
        for candidate in _allowed_readings(requested, evidence):
            mask = _frozen_mask(listed, candidate, frame)
            if mask is not None:
                masks[candidate] = mask

        if not masks:
            with_crc = f" and {crc}" if crc else ""
            as_read = f", when read as {reading}" if requested else ""
            raise ValueError(
                f"its {len(listed)} positions, from {listed.min()} to {listed.max()}, are no "
                f"frozen set, data set or order for k = {k}{with_crc}, n = {n} and m = {m}, which "
                f"leave {total - frame.data_bits} of {total} frozen{as_read}. "
                "A CRC comes on top of k, so a set made for none needs --crc none"
            )
        first, *others = masks.values()
        if any(not np.array_equal(first, other) for other in others):
            raise _ambiguity_error(list(masks))
        return first


def _parse_reading(reading: str) -> set[str]:
    """Give the words of a `reading` argument, with a tool's name replaced by its three."""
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
    if positions.min() < 0 or positions.max() >= frame.m * listed_length:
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
