"""How one real or complex number is written: 1.5, -2e-3, 1+2j, or MATLAB's 1 + 2i."""

import re
import unicodedata

# A piece of a verbose pattern, for a real number without its sign.
MAGNITUDE = r"""
    (?: (?: \d+ \.? \d* | \. \d+ )      # 1, 1., 1.5 or .5
        (?: e [-+]? \d+ )?              # an exponent
      | nan
      | inf (?: inity )?
    )
"""
_IMAGINARY = rf"(?: {MAGNITUDE} \*? )? [ij]"
_NUMBER = re.compile(
    rf"""
    (?: [-+]? {MAGNITUDE} (?: [ ]* [-+] [ ]* {_IMAGINARY} )?    # -1, 1+2j or 1 - i
      | [-+] {_IMAGINARY}                                       # -2j or +j
      | {MAGNITUDE} \*? [ij]                                    # 2j; but a bare j is a word
    )
    (?! [^\s,;] )                                               # the cell ends here
    """,
    re.VERBOSE | re.IGNORECASE,
)
_NUMBER_OR_WORD = re.compile(rf"{_NUMBER.pattern} | [^\s,;]+", re.VERBOSE | re.IGNORECASE)

_FORMULA = re.compile(
    r"""
      ^ [-+/] $ | [*^] | \d / | / \d+ $
    | \b (?: np | sqrt | exp | cos | sin | pi | linspace | zeros | ones ) \b
    """,
    re.VERBOSE,
)
_DAMAGED_NUMBER = re.compile(
    r"""
      [^\w\s]{0,3} [\d.]* \d [^\w\s:]{0,3}      # 1.5-, or ?1.5 where a minus sign was lost
    | - \.? \d .*                               # -1/2
    | \#? n/a | \# [a-z/0]+ [!?]                # a spreadsheet's marks for a bad cell
    """,
    re.VERBOSE | re.IGNORECASE,
)

# The third is the first, as it looks once its UTF-8 has been taken for a Windows code page.
_MINUS_SIGNS = ("\N{MINUS SIGN}", "\N{EN DASH}", "\u00e2\u02c6\u2019")
# Ignoring case makes the Turkish letters i, with a dot and without, pass for an i.
_TURKISH_I = re.compile("[\u0130\u0131]")


def normalize_typography(text: str) -> str:
    """Replace typeset minus signs, wide digits and unusual spaces by the plain ones."""
    text = unicodedata.normalize("NFKC", text)
    for minus_sign in _MINUS_SIGNS:
        text = text.replace(minus_sign, "-")
    return text


def split_cells(text: str) -> list[str]:
    """Split text at commas, semicolons and spaces, but not inside a complex number.

    >>> split_cells("1 + 2i, 3;x")
    ['1 + 2i', '3', 'x']
    """
    return _NUMBER_OR_WORD.findall(text)


def is_number(cell: str) -> bool:
    """Whether the whole cell has the form of a number."""
    return _NUMBER.fullmatch(cell) is not None


def is_meant_as_number(cell: str) -> bool:
    """Whether a cell is a number or a damaged one, and so cannot be a word of a title."""
    return is_number(cell) or _DAMAGED_NUMBER.fullmatch(cell) is not None


def parse_number(cell: str, line: int) -> float | complex:
    """Read a cell's number, which is complex only if it is written so. `line` is for the error."""
    if not is_number(cell) or _TURKISH_I.search(cell):
        raise ValueError(f"line {line}: {cell[:40]!r} is not a number{_hint(cell)}")
    if cell[-1] in "ijIJ":
        return complex(cell[:-1].replace(" ", "").replace("*", "") + "j")
    return float(cell)


def _hint(cell: str) -> str:
    if cell in ("...", ".."):
        return ": the list was printed with its middle left out"
    if _FORMULA.search(cell):
        return ": formulas are not worked out, so save the numbers that this one gives"
    return ""
