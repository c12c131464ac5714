"""Turning JSON that people have edited or pasted back into strict JSON.

They leave comments in it, and commas before a closing bracket. Some paste it from Python or from a
word processor, or put a title above it. A JSON5 parser takes only some of those forms, and needs
half a minute for a file at the size limit.
"""

import re

from .text_file import blank_out

# The closing quote is optional, so that a string that lacks it is scanned only once.
JSON_STRING = r'"(?:[^"\\\n]|\\.)*"?'

_BEFORE_OPENING_BRACE = re.compile(
    r"""
    ^ (?: [^\n]* \*/ )?             # the end of a block comment
    [ \t]*
    (?: \w+ [ \t]* = [ \t]* )?      # an assignment, such as "code = "
    (?= \{ )
    """,
    re.VERBOSE | re.MULTILINE,
)
# This pattern and the next match each JSON string too, so that nothing inside one is changed.
_FOREIGN_SYNTAX = re.compile(
    rf"""
      (?P<string> {JSON_STRING} )
    | ' (?P<python_string> (?: [^'\\\n] | \\. )* ) '?
    | (?: // | \# | % | ``` ) [^\n]*        # a comment to the end of the line, or a Markdown fence
    | /\* (?: .*? \*/ | .* )                # a block comment, closed or not
    | (?P<python_constant> True | False | None )
    | (?<= \}} ) ;                          # the end of a statement
    """,
    re.VERBOSE | re.DOTALL,
)
_TRAILING_COMMA = re.compile(
    rf"""
      (?P<string> {JSON_STRING} )
    | , (?= \s* [\]}}] )                    # a comma before a closing bracket
    """,
    re.VERBOSE,
)
_ESCAPE_OR_DOUBLE_QUOTE = re.compile(r'\\.|"')

_CURLY_TO_STRAIGHT_QUOTES = str.maketrans("\u201c\u201d\u201e", '"""')
_PYTHON_TO_JSON_ESCAPES = {'"': r"\"", r"\'": "'"}
_PYTHON_TO_JSON_CONSTANTS = {"True": "true", "False": "false", "None": "null"}


def repair_json(text: str) -> str:
    """Rewrite the text as strict JSON. What is dropped becomes spaces, to keep lines and columns.

    >>> repair_json("code = {'crc': None,} # the best").strip()
    '{"crc": null }'
    """
    if '"' not in text:
        text = text.translate(_CURLY_TO_STRAIGHT_QUOTES)
    text = text.replace("\N{NO-BREAK SPACE}", " ")

    opening = _BEFORE_OPENING_BRACE.search(text)
    if opening:
        title = text[: opening.end()]
        text = blank_out(title) + text[opening.end() :]

    text = _FOREIGN_SYNTAX.sub(_translate_token, text)
    return _TRAILING_COMMA.sub(lambda match: match["string"] or " ", text)


def _translate_token(match: re.Match[str]) -> str:
    """Give the JSON for one match of `_FOREIGN_SYNTAX`."""
    if match["string"]:
        return match["string"]
    if match["python_string"] is not None:
        content = _ESCAPE_OR_DOUBLE_QUOTE.sub(_translate_escape, match["python_string"])
        return f'"{content}"'
    if match["python_constant"]:
        return _PYTHON_TO_JSON_CONSTANTS[match["python_constant"]]
    return blank_out(match[0])


def _translate_escape(match: re.Match[str]) -> str:
    return _PYTHON_TO_JSON_ESCAPES.get(match[0], match[0])
