"""Frozen sets and reliability orders from other tools.

A bare list of numbers can be read in several ways. Only what the file proves is assumed.
"""

import os
import re
from itertools import product

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..codec.roles import MAX_N
from ..formats.number_table import MAX_BYTES, Table, parse_table
from ..formats.text_file import prefixed_errors, read_text
from ..modulation.bit_reversal import bit_reversed
from ..polar.crc import crc_named
from ..polar.multilevel import transform_length

# A reading is one word from each group.
_CHOICES = (
    ("frozen", "data", "worst-first", "best-first"),
    ("0-based", "1-based"),
    ("natural", "bit-reversed"),
)
# gr-fec reverses the order of its codeword, but not that of its positions.
_TOOLS = {
    "gr-fec": {"frozen", "0-based", "natural"},
    "aff3ct": {"best-first", "0-based", "natural"},
    "5g": {"worst-first", "0-based", "natural"},
}
# How the sequence of 3GPP TS 38.212 begins.
_5G_START = [0, 1, 2, 4, 8, 16, 32, 3, 5, 64]
_AFF3CT_HEADER = re.compile(r"\s*\d+\s*[\r\n]\s*(awgn|bec|unkn)\s+\S+", re.I)
_GR_FEC_DICTIONARY = re.compile(r"['\"]positions['\"]: *[\w.]*\(?(\[[^\]]*\])")

Numbers = NDArray[np.int64]
Mask = NDArray[np.bool_]


def load_frozen(
    path: str | os.PathLike[str],
    k: int,
    n: int,
    *,
    m: int = 1,
    crc: str | None = None,
    reading: str = "",
) -> Mask:
    """The `frozen` argument of a `Code`, from a list of positions, a mask or a reliability order.

    reading: "gr-fec", "aff3ct" or "5g"; or words with commas between them, as many as the file
        leaves open: frozen, data, worst-first or best-first; 0-based or 1-based; natural or
        bit-reversed. Positions count on from one level to the next.
    """
    k, n = arguments.integer("k", k, 1), arguments.integer("n", n, 2, MAX_N)
    shape = arguments.integer("m", m, 1, 8), transform_length(n)
    data_bits, words = k + crc_named(crc).width, _words(reading)
    with prefixed_errors(path):
        numbers, own_words = _contents(read_text(path, MAX_BYTES), shape[0] * shape[1])
        allowed = [set(group) & words or set(group) & own_words or group for group in _CHOICES]
        masks = {
            way: mask
            for way in product(*map(sorted, allowed))
            if (mask := _mask(numbers, way, shape, n, data_bits)) is not None
        }
        if not masks:
            beside = f" and {crc}" if crc else ""
            raise ValueError(
                f"its {len(numbers)} positions, from {numbers.min()} to {numbers.max()}, are no "
                f"frozen set, data set or order for k = {k}{beside}, n = {n} and m = {m}, which "
                f"leave {shape[0] * shape[1] - data_bits} of {shape[0] * shape[1]} frozen"
                + (f", when read as {reading}" if words else "")
                + ". A CRC comes on top of k, so a set made for none needs --crc none"
            )
        if len({mask.tobytes() for mask in masks.values()}) > 1:
            doubts = [
                " or ".join(w for w in group if any(w in way for way in masks))
                for group in _CHOICES
            ]
            raise ValueError(
                "it can be read in more than one way. With --frozen-as (in Python, reading=), name "
                f"its source ({', '.join(_TOOLS)}) or say, with commas, whether it is: "
                + "; ".join(doubt for doubt in doubts if " " in doubt)
            )
        return next(iter(masks.values()))


def _words(reading: str) -> set[str]:
    words: set[str] = set()
    for given in re.findall(r"[^\s,]+", str(reading)):
        word = arguments.choice("a word of the reading", given, [*_TOOLS, *sum(_CHOICES, ())])
        words |= _TOOLS.get(word, {word})
    return words


def _contents(text: str, total: int) -> tuple[Numbers, set[str]]:
    """A file's positions, and the words that its form proves."""
    if header := _AFF3CT_HEADER.match(text):
        return _positions(_table(text, header.end(), len(text))), _TOOLS["aff3ct"]
    if found := _GR_FEC_DICTIONARY.search(text):
        return _positions(_table(text, *found.span(1))), _TOOLS["gr-fec"]
    table = _table(text, 0, len(text))
    heading = " ".join(table.heading)
    values = np.array([cell.number for cell in table.cells])
    if "Bhattacharyya" in heading:  # gr-fec's .polar file, in which greater is worse.
        return np.argsort(-values.real, kind="stable"), _TOOLS["5g"]
    if len(values) == total > 2 and np.isin(values, (0, 1)).all() and values.any():
        return np.flatnonzero(values), {"0-based", "frozen", "data"}
    # The standard's table pairs each rank with a position.
    if len(values) == 2048 and np.array_equal(np.sort(values[::2]), np.arange(1024)):
        ordered = values[1::2][np.argsort(values[::2])]
        if np.array_equal(np.sort(ordered), np.arange(1024)):
            return ordered.astype(np.int64), {"natural"} if _is_5g(ordered) else set()
    numbers = _positions(table)
    if _is_5g(numbers):
        return numbers, {"natural"}
    return numbers, _TOOLS["gr-fec"] if "for gr-fec" in heading else set()


def _is_5g(order: NDArray[np.number]) -> bool:
    return any((way[:10] - order.min()).tolist() == _5G_START for way in (order, order[::-1]))


def _table(text: str, start: int, end: int) -> Table:
    """That of a part of the text, with the lines numbered as in the whole."""
    return parse_table(re.sub(r"[^\r\n]", "", text[:start]) + text[start:end], whole_numbers=True)


def _positions(table: Table) -> Numbers:
    lines: dict[int, int] = {}
    for line, number in table.cells:
        if isinstance(number, complex) or not (0 <= number <= 8 * MAX_N and number % 1 == 0):
            raise ValueError(f"line {line}: {number:g} is not a position")
        if number in lines:
            raise ValueError(f"line {line}: position {number:g} repeats line {lines[int(number)]}")
        lines[int(number)] = line
    return np.array(list(lines), np.int64)


def _mask(
    numbers: Numbers, way: tuple[str, ...], shape: tuple[int, int], n: int, data_bits: int
) -> Mask | None:
    """The frozen mask under one reading, or None if the numbers rule that out."""
    (m, length), is_order = shape, way[0].endswith("first")
    positions = numbers - ("1-based" in way)
    # An order for a longer binary code holds those for the shorter ones, as 5G's does.
    span = max(length, transform_length(len(numbers))) if is_order and m == 1 else length
    if positions.min() < 0 or positions.max() >= m * span:
        return None
    if "bit-reversed" in way:
        positions = positions - positions % span + bit_reversed(span)[positions % span]
    if is_order:
        best_first = positions[::-1] if "worst-first" in way else positions
        # A transform's last position is always better than its first.
        if len(numbers) != m * span or np.argmax(best_first == span - 1) > np.argmin(best_first):
            return None
        best_first = best_first[best_first < m * length]
        # As in 5G, a low rate is punctured and a high one shortened.
        first = length - n if 16 * data_bits <= 7 * m * n else 0
        place = best_first % length - first
        positions = best_first[(place >= 0) & (place < n)][:data_bits]
    listed = np.isin(np.arange(m * length), positions).reshape(shape)
    mask = listed if "frozen" in way else ~listed
    return mask if np.sum(~mask) == data_bits else None
