"""Whole-number arithmetic for sizes and counts."""

from collections.abc import Iterator
from typing import TypeVar

_Whole = TypeVar("_Whole")  # An int, or an array of them.


def ceil_div(numerator: _Whole, denominator: int) -> _Whole:
    """The quotient, rounded up.

    >>> ceil_div(9, 8)
    2
    """
    return (numerator + denominator - 1) // denominator  # type: ignore[operator, return-value]


def round_up(number: int, multiple: int) -> int:
    """The first multiple of `multiple` that is no less than `number`.

    >>> round_up(33, 32)
    64
    """
    return ceil_div(number, multiple) * multiple


def log2(number: int) -> int:
    """The base-2 logarithm of a power of two, such as the bits in a label of that many points.

    >>> log2(8)
    3
    """
    return number.bit_length() - 1


def chunk_slices(length: int, chunk_length: int) -> Iterator[slice]:
    """Slices that cut a sequence into consecutive chunks, of which the last may be shorter.

    >>> ["abcde"[chunk] for chunk in chunk_slices(5, 2)]
    ['ab', 'cd', 'e']
    """
    for start in range(0, length, chunk_length):
        yield slice(start, start + chunk_length)
