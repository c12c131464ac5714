"""Tables of numbers in text files, as people, spreadsheets and programs write them.

NumPy's and pandas' readers must be told the separator, the decimal mark and the length of the
heading, and take no brackets. Finding those out is the work that is done here.
"""

import re
from collections.abc import Iterator

from . import matlab_layout, program_syntax
from .decimal_commas import has_decimal_commas, with_decimal_points
from .list_arithmetic import expand_ranges, split_constant
from .number_syntax import (
    MAGNITUDE,
    is_meant_as_number,
    is_number,
    normalize_typography,
    parse_number,
    split_cells,
)
from .remarks_column import without_remarks
from .table import Cell, Row, Table

# Python puts a complex number in parentheses, and NumPy each of its scalars.
_PARENTHESIZED_SCALAR = re.compile(
    rf"\( \s* (?P<scalar> [-+]? {MAGNITUDE} | [^(),;]* [ij] ) \s* \)", re.VERBOSE | re.IGNORECASE
)
# A spreadsheet's accounting format writes -2 as (2).
_ACCOUNTING_NEGATIVE = re.compile(rf"(?<! [\w.>] ) \( {MAGNITUDE} \)", re.VERBOSE | re.IGNORECASE)
_BRACKET = re.compile(r"[\[\](){}]")
_BRACKET_OR_SEMICOLON = re.compile(r"([\[\](){};])")
_DIGIT = re.compile(r"\d")
# Two letters in a row, neither of which is the imaginary unit.
_WORD = re.compile("[a-hk-z]{2}", re.IGNORECASE)
_UNCLOSED_LIST = re.compile(r"[\s(]* [\[{] [\s\[{]* [^\s\[\]{}:] [^\]}:]*", re.VERBOSE)
_LABELLED_NUMBERS = re.compile(
    r"\s* [a-z_][\w ]* [=:] \s* (?P<numbers> [-+.\d] [^=]* )", re.VERBOSE | re.IGNORECASE
)
# pandas numbers the columns that have no names, and leaves the column of its index unnamed.
_PANDAS_HEADER = re.compile(r"\A,0(?:,1)?(?=\n0,)")

# The patterns above take time with the square of the length of a word, or of a run of spaces.
_LONG_WORD = re.compile(r"(?<![\w.])[\w.]{200}")
_LONG_SPACE = re.compile(r"\s{8,}")

# NumPy prints a vector without commas, and wraps it at 75 characters. This many fill such a line.
_MIN_WRAPPED_CELLS = 4
_MIN_WRAPPED_CHARACTERS = 60


def parse_table(text: str, *, whole_numbers: bool = False) -> Table:
    """Find the table in the text that `read_text` gave. A ValueError names the line at fault.

    With `whole_numbers`, a comma between digits is never a decimal one, and true and false are 1
    and 0.

    >>> parse_table("I;Q\\n1,5;-0,5").rows
    [[Cell(line=2, number=1.5), Cell(line=2, number=-0.5)]]
    """
    text = matlab_layout.with_octave_ranges(normalize_typography(text))
    text = without_remarks(_PANDAS_HEADER.sub(",value", text))
    layout = matlab_layout.Layout()
    heading, body = _split_heading_from_body(text, layout, booleans=whole_numbers)
    if not whole_numbers and has_decimal_commas(body, heading, text):
        body = {number: with_decimal_points(line) for number, line in body.items()}

    numbers, offset, divisor = split_constant(expand_ranges("\n".join(body.values())))
    body = dict(zip(body, numbers.split("\n")))
    is_bare_list = "=" not in text and ";" not in text
    rows = [row for row in _parse_rows(body, may_be_wrapped=is_bare_list) if row]
    if not rows:
        raise ValueError(f"it holds no numbers{_why_no_numbers(text)}")

    rows = matlab_layout.octave_matrix(heading, layout.matrix(rows))
    if offset != 0 or divisor != 1:
        rows = [[Cell(line, number / divisor + offset) for line, number in row] for row in rows]
    return Table(heading, rows)


def _why_no_numbers(text: str) -> str:
    if "=" in text and "(" in text:
        return " but in formulas, which are not worked out"
    return " but among words" if _DIGIT.search(text) else ""


def _split_heading_from_body(
    text: str, layout: matlab_layout.Layout, *, booleans: bool
) -> tuple[list[str], dict[int, str]]:
    """Give the heading's lines, and the later ones by number, as plain numbers and brackets."""
    heading: list[str] = []
    body: dict[int, str] = {}
    variable = ""
    first_line_of_variable: dict[str, int] = {}
    open_brace = ""
    for line_number, (line, code) in enumerate(zip(text.split("\n"), _code_lines(text)), start=1):
        variable = matlab_layout.octave_variable(line) or variable
        if (body and not code) or layout.take(line_number, code, is_above_numbers=not body):
            continue
        name, value = program_syntax.split_assignment(code)
        variable = name or variable
        content = program_syntax.without_decoration(value)
        plain = program_syntax.with_plain_numbers(content, booleans=booleans)

        if not body and _is_heading(content, plain):
            if line.strip(" \t,;"):
                heading.append(line.strip())
            if content.strip():
                open_brace = "{" if content.rstrip().endswith("{") else ""
            continue

        doubtful = _ACCOUNTING_NEGATIVE.search(value)
        if doubtful:
            raise ValueError(f"line {line_number}: {doubtful[0]} may be negative: write its sign")
        body[line_number] = plain if body else open_brace + plain
        if variable and _DIGIT.search(plain):
            first_line_of_variable.setdefault(variable, line_number)
    _check_one_variable(first_line_of_variable)
    return heading, body


def _code_lines(text: str) -> list[str]:
    """Give the lines without their comments, and with no word or space too long to search."""
    lines = []
    for line_number, line in enumerate(program_syntax.without_comments(text), start=1):
        if _LONG_WORD.search(line):
            raise ValueError(
                f"line {line_number}: a word or a number is 200 characters long or more"
            )
        lines.append(_LONG_SPACE.sub(_one_space_or_tab, line))

    # "frozen: 0 1 2" and "p = -3:2:3" are lists, but above other numbers they would be titles.
    with_digits = [index for index, line in enumerate(lines) if _DIGIT.search(line)]
    labelled = _LABELLED_NUMBERS.fullmatch(lines[with_digits[0]]) if len(with_digits) == 1 else None
    if labelled and not any(line.strip() for line in lines[with_digits[0] + 1 :]):
        numbers = labelled["numbers"]
        lines[with_digits[0]] = f"[{numbers}]" if ":" in numbers else numbers
    return lines


def _one_space_or_tab(spaces: re.Match[str]) -> str:
    return "\t" if "\t" in spaces[0] else " "


def _check_one_variable(first_line_of_variable: dict[str, int]) -> None:
    """Refuse lists with different names. Those such as level1 and level2 are parts of one."""
    names = list(first_line_of_variable)
    for name in names[1:]:
        if _DIGIT.sub("", name) != _DIGIT.sub("", names[0]):
            raise ValueError(
                f"line {first_line_of_variable[name]}: it holds several variables, "
                f"{names[0]} and {name}. Keep only one"
            )


def _is_heading(line: str, plain: str) -> bool:
    """Whether a line is empty or mostly words. One bad cell among numbers is an error instead.

    `plain` is the line with plain numbers for such cells as True and 1f, which a title may have.
    """
    opens_list = line.lstrip().startswith("[") and not _WORD.search(line)
    if opens_list or _UNCLOSED_LIST.fullmatch(line):
        return False
    cells = split_cells(_BRACKET.sub(" ", line))
    if cells and all(map(is_meant_as_number, cells)):
        return False
    plain_cells = split_cells(_BRACKET.sub(" ", plain))
    return _share_of_numbers(cells) < 1 / 2 and _share_of_numbers(plain_cells) <= 1 / 2


def _share_of_numbers(cells: list[str]) -> float:
    return sum(map(is_number, cells)) / max(1, len(cells))


def _parse_rows(body: dict[int, str], *, may_be_wrapped: bool) -> Iterator[Row]:
    """Yield the rows, of which some may be empty.

    A row ends with its line, or at a closing bracket. Inside brackets it also ends at a semicolon,
    and a line that ends with a comma runs on into the next. So does a full line, if NumPy may have
    wrapped it.
    """
    depth = 0
    has_closed = False
    row: Row = []
    for line_number, line in body.items():
        line = _PARENTHESIZED_SCALAR.sub(r" \g<scalar> ", line)
        for piece in _BRACKET_OR_SEMICOLON.split(line):
            if piece in ("[", "(", "{"):
                depth += 1
            elif piece in ("]", ")", "}"):
                depth -= 1
                has_closed = True
                yield row
                row = []
            elif piece == ";" and depth > 0:
                yield row
                row = []
            else:
                for cell in split_cells(piece):
                    row.append(Cell(line_number, parse_number(cell, line_number)))
                    if has_closed and depth <= 0:
                        raise ValueError(f"line {line_number}: {cell} is outside the brackets")

        is_full = len(row) >= _MIN_WRAPPED_CELLS and len(line) >= _MIN_WRAPPED_CHARACTERS
        is_unfinished = not line.strip() or line.rstrip().endswith(",")
        runs_on = depth > 0 and (is_unfinished or (may_be_wrapped and is_full))
        if not runs_on:
            yield row
            row = []
    yield row
