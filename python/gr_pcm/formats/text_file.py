"""Reading a text file, in whatever encoding an editor or a spreadsheet saved it."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

import charset_normalizer

from .._support import arguments
from .._support.streams import open_input

MEBIBYTE = 1 << 20

# A file of numbers has too few words to tell one code page from another, so there are only two.
# Latin-1 takes the five bytes that Windows-1252 refuses. With it, a title in any other code page
# does not keep the numbers below it from being read.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
# The detector needs a few dozen characters, so it is shown a shorter file several times over.
_MIN_SAMPLE_BYTES = 256
# Almost any bytes decode as something, but a real file has a space, a line end or some ASCII.
_PLAIN_CHARACTER = re.compile(r"[\s!-~]")
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"


@contextmanager
def prefixed_errors(path: object) -> Iterator[None]:
    """Put the file's name before the message of any ValueError in the `with` block."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: {error}" if path else str(error)) from None


def read_bytes(path: str | os.PathLike[str], max_bytes: int) -> bytes:
    """Read a whole file of at most `max_bytes`. The path "-" is standard input."""
    with open_input(arguments.path(path)) as file:
        content = file.read(max_bytes + 1)
    if len(content) > max_bytes:
        raise ValueError(f"it is larger than {max_bytes // MEBIBYTE} MiB")
    return content


def read_text(path: str | os.PathLike[str], max_bytes: int) -> str:
    """Read a text file of at most `max_bytes`. The path "-" is standard input."""
    return decode_text(read_bytes(path, max_bytes))


def decode_text(content: bytes) -> str:
    """Give the text in a file's bytes. Every line end in the result is a newline."""
    # An odd number of copies keeps an odd length, which rules out UTF-16.
    copies = 1 + 2 * (_MIN_SAMPLE_BYTES // (len(content) + 1))
    match = charset_normalizer.from_bytes(
        content * copies,
        cp_isolation=_ENCODINGS,
        threshold=math.inf,  # Beside prose, any table of numbers looks like noise.
        preemptive_behaviour=False,  # A comment may name an encoding that the file has lost.
    ).best()
    if match is None:
        raise ValueError("it is not a text file")

    text = content.decode(match.encoding).lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)
    if "\0" in text or (text and not _PLAIN_CHARACTER.search(text)):
        raise ValueError("it is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def blank_out(text: str) -> str:
    """Replace all but the newlines by spaces, so that what follows keeps its line and column."""
    return "\n".join(" " * len(line) for line in text.split("\n"))
