"""The column of remarks that a spreadsheet may have to the right of its numbers."""

import re

# Words with no digits. Those that stand for a number, or for a missing one, are no remark.
_REMARK = r"""
    (?! "? (?: true | false | nan? | n/a | inf | null | none | pi ) \b )
    (?: [^\W\d_]{2} [^\d,;\t"\[\](){}]* | " [^\W\d_]{2} [^\d"]* " )
"""
_HEADER = re.compile(
    rf"(?P<kept> {_REMARK} (?: [,;\t] {_REMARK} )? | [a-z][,;\t][a-z] ) [,;\t] {_REMARK}",
    re.VERBOSE | re.IGNORECASE,
)
_ROW = re.compile(
    rf"(?P<kept> (?: [-+\d.] | true | false ) .* ) [,;\t] (?: {_REMARK} )?",
    re.VERBOSE | re.IGNORECASE,
)
_MAX_LINE_LENGTH = 400


def without_remarks(text: str) -> str:
    """Drop the last column of a table with a header, if it holds words, and no numbers.

    >>> without_remarks("position,note\\n0,checked twice\\n1,")
    'position\\n0\\n1'
    """
    lines = text.rstrip("\n").split("\n")
    has_remarks = False
    for index in reversed(range(len(lines))):
        line = lines[index]
        if len(line) > _MAX_LINE_LENGTH:
            break
        header = _HEADER.fullmatch(line)
        match = header or _ROW.fullmatch(line)
        if match:
            lines[index] = match["kept"]
        elif line:
            break
        if header:
            return "\n".join(lines) if has_remarks else text
        has_remarks = has_remarks or bool(line and line[-1] not in ",;\t")
    return text
