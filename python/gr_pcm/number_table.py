"""Tables of numbers in text files, as people, spreadsheets, Python and MATLAB write them."""

import os
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from .text_file import read_text

MAX_BYTES = 16 << 20

_SIZE = r"(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)"
_IMAGINARY = rf"(?:{_SIZE}\*?)?[ij]"
_NUMBER = re.compile(
    rf"(?:[-+]?{_SIZE}(?: *[-+] *{_IMAGINARY})?|[-+]{_IMAGINARY}|{_SIZE}\*?[ij])(?![^\s,;])", re.I
)
_CELL = re.compile(rf"{_NUMBER.pattern}|[^\s,;]+", re.I)
_COMMENT = re.compile(r"#|%|//")
# What surrounds the numbers when they are pasted from a program.
_WRAPPING = re.compile(
    r"^\s*[a-z_][\w.]*\s*=(?=\s*(?:$|[\[({]|[a-z_][\w.]*\())|\b[a-z_][\w.]*(?=\()"
    r"|,\s*dtype=[\w.'\"]+|(?<=\d\s)\.\.\.\s*$|(?<=,)\s*\.\.\.\s*$|['\"]",
    re.I,
)
_DIGIT_COMMA = re.compile(r"(?<=\d),(?=\d)")


class Row(NamedTuple):
    """A row's numbers are complex only where they were written so."""

    line: int
    numbers: list[float | complex]


class Table(NamedTuple):
    """`heading` is the lines of text before the first number, comments included."""

    heading: list[str]
    rows: list[Row]


def read_table(path: str | os.PathLike[str], *, whole_numbers: bool = False) -> Table:
    """The table in a file. With `whole_numbers`, a comma between digits is never a decimal one."""
    return parse_table(read_text(path, MAX_BYTES), whole_numbers=whole_numbers)


def parse_table(text: str, *, whole_numbers: bool = False) -> Table:
    """The table in a text. A ValueError names the line at fault.

    >>> parse_table("I;Q\\n1,5;-0,5").rows
    [Row(line=2, numbers=[1.5, -0.5])]
    """
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-")
    heading: list[str] = []
    body: list[tuple[int, str]] = []
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        content = _WRAPPING.sub(" ", _COMMENT.split(line, maxsplit=1)[0])
        if body or not _is_heading(content):
            body.append((number, content))
        elif line.strip(" \t,;"):
            heading.append(line.strip())
    if not whole_numbers and _has_decimal_commas(body, heading, text):
        body = [(number, _DIGIT_COMMA.sub(".", line)) for number, line in body]
    rows = [Row(number, _numbers(number, row)) for number, row in _rows(body)]
    if not any(row.numbers for row in rows):
        raise ValueError("it holds no numbers")
    return Table(heading, [row for row in rows if row.numbers])


def _is_heading(line: str) -> bool:
    """Whether a line is mostly words. One bad cell among numbers is an error instead."""
    if line.lstrip().startswith("[") and not re.search("[a-hk-z]{2}", line, re.I):
        return False
    cells = _CELL.findall(re.sub(r"[][(){}]", " ", line))
    return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) < max(len(cells), 1)


def _has_decimal_commas(body: list[tuple[int, str]], heading: list[str], text: str) -> bool:
    lines = {number: line.strip(" \t;") for number, line in body if re.search(r"\d", line)}
    joined = "\n".join(lines.values())
    if not _DIGIT_COMMA.search(joined) or re.search(r"\d\.|\.\d|[\[(]", joined):
        return False
    if re.search(r'"[-+]?\d+,\d', text):  # A spreadsheet quotes such cells.
        return True
    if "," in _DIGIT_COMMA.sub("", joined) or re.search(r",\d+,", joined):
        return False
    has_other_separator = re.search(r"[\dij] *[;\t ] *[-+\d]|[ij]", joined)
    has_bare_number = any("," not in line for line in lines.values())
    if has_other_separator or has_bare_number or re.search(r"-0,|,0\d", joined):
        return True
    if len(lines) == 1 or (heading and "," in heading[-1].strip(",")):
        return False
    number, line = next(iter(lines.items()))
    raise ValueError(
        f"line {number}: {line!r} could be one number or two. Write {line.replace(',', '.')} for "
        "one, or put a space after each comma for two"
    )


def _rows(body: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Each row with its line. A row ends at a line's end, and inside brackets at ], ) or ;."""
    depth = 0
    for number, line in body:
        # Python puts a complex number in parentheses, and NumPy each of its scalars.
        line = re.sub(rf"\(\s*({_SIZE}|[-+]{_SIZE}|[^(),;]*[ij])\s*\)", r" \1 ", line, flags=re.I)
        row = ""
        for piece in re.split(r"([][(){};])", line):
            depth += (piece in ("[", "(", "{")) - (piece in ("]", ")", "}"))
            if piece in ("]", ")", "}") or (piece == ";" and depth > 0):
                yield number, row
                row = ""
            else:
                row += " " if piece in ("[", "(", "{") else piece
        yield number, row


def _numbers(line: int, row: str) -> list[float | complex]:
    numbers: list[float | complex] = []
    for cell in _CELL.findall(row):
        if not _NUMBER.fullmatch(cell):
            hint = ": the list was printed with its middle left out" if cell == "..." else ""
            raise ValueError(f"line {line}: {cell[:40]!r} is not a number{hint}")
        is_complex = cell[-1] in "ijIJ"
        numbers.append(complex(re.sub("[ *]", "", cell[:-1]) + "j") if is_complex else float(cell))
    return numbers
