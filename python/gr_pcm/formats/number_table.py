"""Tables of numbers in text files, as people, spreadsheets, Python and MATLAB write them."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

MAX_BYTES = 16 << 20
# The patterns below take time with the square of a word's length.
_LONG_WORD = re.compile(r"(?<![\w.])[\w.]{200}")

_SIZE = r"(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)"
_IMAGINARY = rf"(?:{_SIZE}\*?)?[ij]"
_NUMBER = re.compile(
    rf"(?:[-+]?{_SIZE}(?: *[-+] *{_IMAGINARY})?|[-+]{_IMAGINARY}|{_SIZE}\*?[ij])(?![^\s,;])", re.I
)
_CELL = re.compile(rf"{_NUMBER.pattern}|[^\s,;]+", re.I)
# A spreadsheet's #N/A or #DIV/0! is a bad cell, and no comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|%|//|```")
_ACCOUNTED = re.compile(rf"(?<![\w.])\({_SIZE}\)", re.I)
# What surrounds the numbers when they are pasted from a program.
_WRAPPING = re.compile(
    r"^\s*[a-z_][\w.]*\s*=(?=\s*(?:$|[\[({]|[a-z_][\w.]*\())|\b[a-z_][\w.]*(?=\()"
    r"|,\s*dtype=[\w.'\"]+|(?<=\d\s)\.\.\.\s*$|(?<=,)\s*\.\.\.\s*$|['\"]",
    re.I,
)
_DIGIT_COMMA = re.compile(r"(?<=\d),(?=\d)")


class Cell(NamedTuple):
    """A number, which is complex only if it was written so."""

    line: int
    number: float | complex


Row = list[Cell]


class Table(NamedTuple):
    """`heading` is the lines of text before the first number, comments included."""

    heading: list[str]
    rows: list[Row]

    @property
    def cells(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row]


def parse_table(text: str, *, whole_numbers: bool = False) -> Table:
    """The table in a text. A ValueError names the line at fault.

    With `whole_numbers`, a comma between digits is never a decimal one.

    >>> parse_table("I;Q\\n1,5;-0,5").rows
    [[Cell(line=2, number=1.5), Cell(line=2, number=-0.5)]]
    """
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-")
    heading: list[str] = []
    body: list[tuple[int, str]] = []
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        uncommented = _COMMENT.split(line, maxsplit=1)[0]
        if _LONG_WORD.search(uncommented):
            raise ValueError(f"line {number}: a word or a number is 200 characters long or more")
        uncommented = re.sub(r"\s{8,}", lambda run: "\t" if "\t" in run[0] else " ", uncommented)
        content = _WRAPPING.sub(" ", uncommented)
        if body or not _is_heading(content):
            if found := _ACCOUNTED.search(uncommented):
                raise ValueError(f"line {number}: {found[0]} may be negative: write its sign")
            body.append((number, content))
        elif line.strip(" \t,;"):
            heading.append(line.strip())
    if not whole_numbers and _has_decimal_commas(body, heading, text):
        body = [(number, _DIGIT_COMMA.sub(".", line)) for number, line in body]
    rows = [row for row in _rows(body) if row]
    if not rows:
        raise ValueError("it holds no numbers")
    return Table(heading, rows)


def _is_heading(line: str) -> bool:
    """Whether a line is mostly words. One bad cell among numbers is an error instead."""
    if line.lstrip().startswith("[") and not re.search("[a-hk-z]{2}", line, re.I):
        return False
    cells = _CELL.findall(re.sub(r"[][(){}]", " ", line))
    return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) < max(len(cells), 1)


def _has_decimal_commas(body: list[tuple[int, str]], heading: list[str], text: str) -> bool:
    lines = {number: line.strip(" \t;") for number, line in body if re.search(r"\d", line)}
    joined = "\n".join(lines.values())
    if not _DIGIT_COMMA.search(joined) or re.search(r"\d\.|\.\d", joined):
        return False
    is_bracketed = bool(re.search(r"[\[(]", joined))
    if not is_bracketed and re.search(r'"[-+]?\d+,\d', text):  # A spreadsheet quotes such cells.
        return True
    if "," in _DIGIT_COMMA.sub("", joined) or re.search(r",\d+,", joined):
        return False
    if is_bracketed:  # MATLAB's [1,5; 2,5] is a matrix, unless something speaks against that.
        return bool(re.search(r"-0,|,0\d|\d[ \t]+[-+]?\d", joined))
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


def _rows(body: list[tuple[int, str]]) -> Iterator[Row]:
    """A row ends with its line. In brackets it also ends at ], ) or ;, but not after a comma."""
    depth = 0
    row: Row = []
    for number, line in body:
        # Python puts a complex number in parentheses, and NumPy each of its scalars.
        line = re.sub(rf"\(\s*({_SIZE}|[-+]{_SIZE}|[^(),;]*[ij])\s*\)", r" \1 ", line, flags=re.I)
        for piece in re.split(r"([][(){};])", line):
            if piece in ("[", "(", "{"):
                depth += 1
            elif piece in ("]", ")", "}") or (piece == ";" and depth > 0):
                depth -= piece != ";"
                yield row
                row = []
            else:
                row += [Cell(number, _number(number, text)) for text in _CELL.findall(piece)]
        if depth <= 0 or line.rstrip()[-1:] not in ("", ","):
            yield row
            row = []
    yield row


def _number(line: int, text: str) -> float | complex:
    # Ignoring case makes the Turkish letters i, with a dot and without, pass for an i.
    if not _NUMBER.fullmatch(text) or re.search("[\u0130\u0131]", text):
        hint = ": the list was printed with its middle left out" if text == "..." else ""
        raise ValueError(f"line {line}: {text[:40]!r} is not a number{hint}")
    return complex(re.sub("[ *]", "", text[:-1]) + "j") if text[-1] in "ijIJ" else float(text)
