"""The little arithmetic that lists are written with: ranges, and one constant after the list.

Multiplication is left out, since `[1, 0] * 8` repeats a list in Python and scales it in MATLAB.
"""

import math
import re
from decimal import Decimal
from itertools import accumulate

from .table import MAX_NUMBERS

_DECIMAL = r"-? \d{1,9} (?: \. \d{1,20} )?"
_RANGE = re.compile(
    rf"""
      (?P<unpacked> \* )? (?<! [\w.] ) (?: range | (?: np | numpy ) \.arange )
      \( (?P<python> {_DECIMAL} (?: , [ ]* {_DECIMAL} ){{0,2}} ) \)
    | (?<! [^\s,;\[(] ) (?P<matlab> {_DECIMAL} (?: : {_DECIMAL} ){{1,2}} ) (?! [^\s,;\])] )
    """,
    re.VERBOSE,
)
_CONSTANT_AFTER_LIST = re.compile(
    rf"""
    (?P<end_of_list> \] [ )]* )
    \.? (?P<operator> [-+/] ) [ ]*
    (?: (?P<constant> {_DECIMAL} ) | (?: \w+ \. )? sqrt \( (?P<square> \d{{1,9}} \.? \d* ) \) )
    [\s;]* \Z
    """,
    re.VERBOSE,
)
_BRACKET = re.compile(r"[\[\](){}]")


def expand_ranges(text: str) -> str:
    """Write out Python's `range(0, 3)` and MATLAB's `[0:2]`, in a text without its heading.

    >>> expand_ranges("[0:2 8:-2:4]"), expand_ranges("range(3)")
    ('[0 1 2 8 6 4]', '[0 1 2]')
    """
    if ":" not in text and "range" not in text:
        return text
    # Without brackets, or in a dictionary's braces, 0:2 could be an index and its value.
    has_matlab_ranges = "{" not in text and _BRACKET.search(text) is not None
    total = 0

    def expand(match: re.Match[str]) -> str:
        nonlocal total
        if match["matlab"] and not has_matlab_ranges:
            return match[0]
        start, step, count = _progression(match)
        if count < 1:
            return match[0]
        total += count
        if total > MAX_NUMBERS:
            raise ValueError(f"its ranges hold more than {MAX_NUMBERS:,} numbers")
        numbers = " ".join(str(start + index * step) for index in range(count))
        return numbers if match["matlab"] or match["unpacked"] else f"[{numbers}]"

    return _RANGE.sub(expand, text)


def _progression(match: re.Match[str]) -> tuple[Decimal, Decimal, int]:
    """Give a range's start, step and length. MATLAB includes the end, and Python does not."""
    terms = [Decimal(term) for term in re.split("[:,]", match["matlab"] or match["python"])]
    if len(terms) == 1:
        terms.insert(0, Decimal(0))
    if len(terms) == 2:
        start, stop, step = *terms, Decimal(1)
    elif match["matlab"]:
        start, step, stop = terms
    else:
        start, stop, step = terms
    if step == 0:
        return start, step, 0
    steps = (stop - start) / step
    return start, step, math.floor(steps) + 1 if match["matlab"] else math.ceil(steps)


def split_constant(text: str) -> tuple[str, float, float]:
    """Take a closing `+ 1` or `/ sqrt(2)` off a list. Give the list, the offset and the divisor.

    >>> split_constant("[0 1 2] + 1;")
    ('[0 1 2] ', 1.0, 1.0)
    """
    match = _CONSTANT_AFTER_LIST.search(text)
    if match is None or not _is_one_list(text[: match.end("end_of_list")]):
        return text, 0.0, 1.0
    the_list = text[: match.end("end_of_list")]
    constant = float(match["constant"] or math.sqrt(float(match["square"])))
    if match["operator"] != "/":
        return the_list, constant if match["operator"] == "+" else -constant, 1.0
    if constant == 0:
        raise ValueError("its list is divided by zero")
    return the_list, 0.0, constant


def _is_one_list(text: str) -> bool:
    """Whether the text opens with a bracket, and that bracket closes last."""
    depths = list(accumulate(1 if mark in "[({" else -1 for mark in _BRACKET.findall(text)))
    return _BRACKET.match(text.lstrip()) is not None and depths[-1] == 0 and 0 not in depths[:-1]
