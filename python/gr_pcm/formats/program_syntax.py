"""What Python, NumPy, MATLAB and C write around a list of numbers.

Each rule rewrites text into plain numbers and brackets, and nothing is run. Whatever no rule knows
stays in the text, where it is refused as no number: to drop the sqrt of sqrt(2) would misread it.
"""

import re

from .text_file import blank_out

_LINE_COMMENT = r"""
      \# (?! N/A | [A-Z/0]+ [!?] )      # a spreadsheet's #N/A or #DIV/0! is a bad cell instead
    | %
    | //
    | ```                               # a Markdown fence
"""
_COMMENT = re.compile(
    rf"""
      /\* (?: (?! /\* ) . )*? \*/                       # C's block
    | %\{{ [ \t]* \n (?: (?! %\{{ ) . )*? %\}}          # MATLAB's block
    | (?: {_LINE_COMMENT} ) [^\n]*
    """,
    re.VERBOSE | re.DOTALL,
)
_PROMPT = re.compile(r"\s* (?: >> | octave:\d+> | In [ ] \[\d+\]: )", re.VERBOSE)

# Most lines of a long list have no letter, and need few of the rules below.
_LETTER = re.compile(r"[A-Za-z]")
_NAME = r"[a-z_][\w.]*"
_CALL = rf"{_NAME} \("
_ASSIGNMENTS = [
    re.compile(pattern, re.VERBOSE | re.IGNORECASE)
    for pattern in (
        # Python and MATLAB: "frozen =", perhaps with a type, before a list or the end of the line.
        rf"\s* (?P<name> {_NAME} ) \s* (?: : [\w.\[\] ]+ )? = (?= \s* (?: $ | [\[({{] | {_CALL}))",
        # C and C++: "const int frozen[8] =", or "std::array<int, 8> frozen".
        r"""(?: [\w\s:]{0,80} \s )? (?P<name> \w+ ) \s* (?: \[ [-\w\s*+]* \] \s* )+ \w* \s* =
            (?= \s* (?: $ | \{ ) )""",
        r"""[\w\s:]{1,80} < [\w\s:<>,]{1,80} > \s* (?P<name> \w+ ) \s* =?
            (?= \s* (?: $ | \(? \{ ) )""",
        # JSON, YAML, a label that a program printed, and IPython's "Out[3]:".
        rf"""\s* \{{? ['"]? (?P<name> {_NAME} ) (?: ['"] | \[\d+\] )? :
             (?= \s* (?: \[ | \(? {_CALL} ) )""",
    )
]
# A size beside the list, such as "const int K = 8;", or the last line of a series of pandas.
_SCALAR_STATEMENT = re.compile(
    r"""
      \s* [a-z_][\w ]* = \s* \d+ \s* ;? \s*
    | \s* " \w+ ": \s* \d+ ,? \s*
    | (?: Name: [ ] \w+ , [ ] )? dtype: [ ] \w+ \s*
    """,
    re.VERBOSE | re.IGNORECASE,
)

# The types, containers and functions that leave the numbers in them as they are.
_TYPE = r"""
    (?= [a-z] ) (?: \w+ (?: \. | :: ) ){0,3}
    (?: (?: as | nd )? array | matrix | tensor | series | vector | list | tuple | (?: frozen )? set
      | u? int [cp]? | float | double | single | bool | logical | (?: gr_ )? complex | cmplxf?
      | c | constellation \w* | sort (?: ed )? | unique
    )
    \d* _? (?: < \w+ > )?
"""
_DECORATION = re.compile(
    rf"""
      (?<! [\w.] ) {_TYPE} (?= \( )                     # np.array(, np.int64(, logical(
    | , \s* {_TYPE} (?= \s* \) )                        # a type as the last argument
    | \b (?: dtype | device ) = [\w.'"<>|:]+
    | \b shape = \( [\d, ]* \)
    | \. (?: astype \( {_TYPE} \) | tolist \( \) )
    """,
    re.VERBOSE | re.IGNORECASE,
)
# The index that R, and many a loop, prints before the numbers of a line.
_LINE_INDEX = re.compile(r"\A\s*\[\d+\]:?(?=\s+[-+.\w])")
_CONTINUATION = re.compile(r"(?: (?<= [\dij]\s ) | (?<= [,;\[] ) ) \s* \.\.\. \s* $", re.VERBOSE)

_HEX_OR_BINARY = re.compile(
    r"(?<! [\w.] ) (?P<digits> 0x [\da-f]+ | 0b [01]+ ) [ul]{0,3} (?! [\w.] )",
    re.VERBOSE | re.IGNORECASE,
)
_C_SUFFIX = re.compile(r"(?<= [\d.] ) (?: [ul]{1,3} | f ) \b", re.VERBOSE | re.IGNORECASE)
_BOOLEAN = re.compile(
    r"\b (?: (?: np | numpy ) \. )? (?: (?P<true> true ) | false ) _? \b",
    re.VERBOSE | re.IGNORECASE,
)


def without_comments(text: str) -> list[str]:
    """Give the text's lines, less comments and the commands that were typed at a prompt."""
    lines = _COMMENT.sub(lambda comment: blank_out(comment[0]), text).split("\n")
    return ["" if _is_whole_command(line) else line.rstrip(" ") for line in lines]


def _is_whole_command(line: str) -> bool:
    # A command that goes on in the next line holds the first row of a list.
    return _PROMPT.match(line) is not None and line.count("[") == line.count("]")


def split_assignment(line: str) -> tuple[str, str]:
    """Give the name that a line assigns a list to, or "" if it has none, and the rest of it.

    >>> split_assignment("const int frozen[2] = {0, 1};")
    ('frozen', ' {0, 1};')
    """
    if not _LETTER.search(line):
        return "", line
    if _SCALAR_STATEMENT.fullmatch(line):
        return "", ""
    for pattern in _ASSIGNMENTS:
        assignment = pattern.match(line)
        if assignment:
            return assignment["name"], line[assignment.end() :]
    return "", line


def without_decoration(line: str) -> str:
    """Drop types, quotes and transposes. MATLAB's mark of a continued line becomes a comma.

    >>> without_decoration("array([np.int64(3)], dtype=object)").replace(" ", "")
    '([(3)],)'
    """
    if _LETTER.search(line):
        line = _DECORATION.sub(" ", line)
    if "..." in line:
        line = _CONTINUATION.sub(",", line)
    line = _LINE_INDEX.sub(" ", line)
    return line.replace("].'", "]").replace(").'", ")").replace("'", " ").replace('"', " ")


def with_plain_numbers(line: str, *, booleans: bool) -> str:
    """Write C's literals as decimal numbers, and if `booleans`, true and false as 1 and 0.

    >>> with_plain_numbers("0x1Fu, 1.5f, np.True_", booleans=True)
    '31, 1.5, 1'
    """
    if not _LETTER.search(line):
        return line
    line = _HEX_OR_BINARY.sub(lambda literal: str(int(literal["digits"], 0)), line)
    line = _C_SUFFIX.sub("", line)
    if booleans:
        line = _BOOLEAN.sub(lambda word: "1" if word["true"] else "0", line)
    return line
