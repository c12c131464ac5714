"""Tables of numbers in text files, as people, spreadsheets, Python and MATLAB write them.

NumPy's and pandas' readers must be told the separator, the decimal mark and the length of the
heading, and take no brackets. Finding those out is the work that is done here.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .decimal_commas import has_decimal_commas, with_decimal_points
from .number_syntax import MAGNITUDE, is_number, normalize_typography, parse_number, split_cells

_COMMENT_START = re.compile(
    r"""
      \# (?! N/A | [A-Z/0]+ [!?] )      # a spreadsheet's #N/A or #DIV/0! is a bad cell instead
    | %
    | //
    | ```                               # a Markdown fence
    """,
    re.VERBOSE,
)
# What surrounds the numbers when they are pasted from a program.
_PROGRAM_SYNTAX = re.compile(
    r"""
      ^ \s* [a-z_][\w.]* \s* =                      # an assignment to a name,
        (?= \s* (?: $ | [\[({] | [a-z_][\w.]* \( ) )    # of a list or of a call's result
    | \b [a-z_][\w.]* (?= \( )                      # a function, such as np.array
    | , \s* dtype= [\w.'"]+                         # NumPy's dtype
    | (?<= \d\s ) \.\.\. \s* $                      # MATLAB's continued line, after a number
    | (?<= , ) \s* \.\.\. \s* $                     # or after a comma
    | ['"]
    """,
    re.VERBOSE | re.IGNORECASE,
)
# Python puts a complex number in parentheses, and NumPy each of its scalars.
_PARENTHESIZED_SCALAR = re.compile(
    rf"\( \s* (?P<scalar> [-+]? {MAGNITUDE} | [^(),;]* [ij] ) \s* \)", re.VERBOSE | re.IGNORECASE
)
# A spreadsheet's accounting format writes -2 as (2).
_ACCOUNTING_NEGATIVE = re.compile(rf"(?<! [\w.] ) \( {MAGNITUDE} \)", re.VERBOSE | re.IGNORECASE)
_BRACKET = re.compile(r"[\[\](){}]")
_BRACKET_OR_SEMICOLON = re.compile(r"([\[\](){};])")
# Two letters in a row, neither of which is the imaginary unit.
_WORD = re.compile("[a-hk-z]{2}", re.IGNORECASE)

# The patterns above take time with the square of the length of a word, or of a run of spaces.
_LONG_WORD = re.compile(r"(?<![\w.])[\w.]{200}")
_LONG_SPACE = re.compile(r"\s{8,}")


class Cell(NamedTuple):
    """A number, and the line that it stands on. It is complex only if it was written so."""

    line: int
    number: float | complex


Row = list[Cell]


class Table(NamedTuple):
    """Rows of numbers. `heading` holds the lines of text above them, comments included."""

    heading: list[str]
    rows: list[Row]

    @property
    def cells(self) -> list[Cell]:
        """All the cells, row by row."""
        return [cell for row in self.rows for cell in row]


def parse_table(text: str, *, whole_numbers: bool = False) -> Table:
    """Find the table in the text that `read_text` gave. A ValueError names the line at fault.

    With `whole_numbers`, a comma between digits is never a decimal one.

    >>> parse_table("I;Q\\n1,5;-0,5").rows
    [[Cell(line=2, number=1.5), Cell(line=2, number=-0.5)]]
    """
    text = normalize_typography(text)
    heading, body = _split_heading_from_body(text)
    if not whole_numbers and has_decimal_commas(body, heading, text):
        body = {number: with_decimal_points(line) for number, line in body.items()}
    rows = [row for row in _parse_rows(body) if row]
    if not rows:
        raise ValueError("it holds no numbers")
    return Table(heading, rows)


def _split_heading_from_body(text: str) -> tuple[list[str], dict[int, str]]:
    """Give the heading's lines, and the later ones by number, less comments and program syntax."""
    heading: list[str] = []
    body: dict[int, str] = {}
    for line_number, line in enumerate(text.split("\n"), start=1):
        uncommented = _COMMENT_START.split(line, maxsplit=1)[0]
        if _LONG_WORD.search(uncommented):
            raise ValueError(
                f"line {line_number}: a word or a number is 200 characters long or more"
            )
        uncommented = _LONG_SPACE.sub(_one_space_or_tab, uncommented)
        content = _PROGRAM_SYNTAX.sub(" ", uncommented)

        if not body and _is_heading(content):
            if line.strip(" \t,;"):
                heading.append(line.strip())
            continue

        doubtful = _ACCOUNTING_NEGATIVE.search(uncommented)
        if doubtful:
            raise ValueError(f"line {line_number}: {doubtful[0]} may be negative: write its sign")
        body[line_number] = content
    return heading, body


def _one_space_or_tab(spaces: re.Match[str]) -> str:
    return "\t" if "\t" in spaces[0] else " "


def _is_heading(line: str) -> bool:
    """Whether a line is empty or mostly words. One bad cell among numbers is an error instead."""
    opens_list = line.lstrip().startswith("[") and not _WORD.search(line)
    if opens_list:
        return False
    cells = split_cells(_BRACKET.sub(" ", line))
    numbers = [cell for cell in cells if is_number(cell)]
    return not cells or len(numbers) < len(cells) / 2


def _parse_rows(body: dict[int, str]) -> Iterator[Row]:
    """Yield the rows, of which some may be empty.

    A row ends with its line, or at a closing bracket. Inside brackets it also ends at a semicolon,
    and a line that ends with a comma runs on into the next.
    """
    depth = 0
    row: Row = []
    for line_number, line in body.items():
        line = _PARENTHESIZED_SCALAR.sub(r" \g<scalar> ", line)
        for piece in _BRACKET_OR_SEMICOLON.split(line):
            if piece in ("[", "(", "{"):
                depth += 1
            elif piece in ("]", ")", "}"):
                depth -= 1
                yield row
                row = []
            elif piece == ";" and depth > 0:
                yield row
                row = []
            else:
                for cell in split_cells(piece):
                    row.append(Cell(line_number, parse_number(cell, line_number)))

        runs_on = depth > 0 and (not line.strip() or line.rstrip().endswith(","))
        if not runs_on:
            yield row
            row = []
    yield row
