"""Telling whether "1,5" is one number or two, from the rest of its table."""

import re

_DIGIT = re.compile(r"\d")
_COMMA_BETWEEN_DIGITS = re.compile(r"(?<=\d),(?=\d)")
_DECIMAL_POINT = re.compile(r"\d\.|\.\d")
_DIGITS_BETWEEN_COMMAS = re.compile(r",\d+,")
_SPACE_BETWEEN_NUMBERS = re.compile(r"\d[ \t]+[-+]?\d")
# A spreadsheet quotes a cell that holds its separator, as in "1,5".
_QUOTED_DECIMAL = re.compile(r'"[-+]?\d+,\d')
_NO_PAIR_OF_INTEGERS = re.compile(
    r"""
      -0,       # as in -0,5: nobody writes the integer -0
    | ,0\d      # as in 1,05: nor the integer 05
    """,
    re.VERBOSE,
)
_OTHER_SEPARATOR = re.compile(
    r"""
      [\dij] [ ]* [;\t ] [ ]* [-+\d]    # a semicolon, a tab or a space between two numbers
    | [ij]                              # a complex number, which needs no second column
    """,
    re.VERBOSE,
)


def has_decimal_commas(body: dict[int, str], heading: list[str], text: str) -> bool:
    """Decide whether the commas between digits are decimal ones, or refuse to guess.

    Args:
        body: The table's lines by their numbers, without comments or quotes.
        heading: The lines of words above them.
        text: The whole file, which still has its quotes.
    """
    lines = {number: line.strip(" \t;") for number, line in body.items() if _DIGIT.search(line)}
    numbers = "\n".join(lines.values())
    if not _COMMA_BETWEEN_DIGITS.search(numbers) or _DECIMAL_POINT.search(numbers):
        return False

    is_bracketed = "[" in numbers or "(" in numbers
    if not is_bracketed and _QUOTED_DECIMAL.search(text):
        return True

    has_other_commas = "," in _COMMA_BETWEEN_DIGITS.sub("", numbers)
    if has_other_commas or _DIGITS_BETWEEN_COMMAS.search(numbers):
        return False
    if _NO_PAIR_OF_INTEGERS.search(numbers):
        return True
    if is_bracketed:
        # MATLAB's [1,5; 2,5] is a matrix of integers, but [1,5 2,5] would mix its separators.
        return _SPACE_BETWEEN_NUMBERS.search(numbers) is not None

    has_line_without_comma = any("," not in line for line in lines.values())
    if has_line_without_comma or _OTHER_SEPARATOR.search(numbers):
        return True

    header_has_columns = bool(heading) and "," in heading[-1].strip(",")
    if len(lines) == 1 or header_has_columns:
        return False

    number, line = next(iter(lines.items()))
    raise ValueError(
        f"line {number}: {line!r} could be one number or two. Write {line.replace(',', '.')} for "
        "one, or put a space after each comma for two"
    )


def with_decimal_points(line: str) -> str:
    """Replace each comma between two digits by a point."""
    return _COMMA_BETWEEN_DIGITS.sub(".", line)
