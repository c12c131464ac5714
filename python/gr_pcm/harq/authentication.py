"""Tags that show who sent a burst, and to whom.

Addresses are never sent. They enter each tag, so a burst between other stations fails its check,
and so does one from a station with another key. With no key, the tags are only checksums.
"""

import hashlib
import hmac
import os
import struct

from .._support import arguments
from ..formats.text_file import prefixed_errors, read_text

MAX_ADDRESS = (1 << 32) - 1
MIN_KEY_BYTES = 16
MAX_KEY_BYTES = 4096
_MAX_KEY_FILE_BYTES = 1 << 20


class Tagger:
    """Makes the tags of one direction of a link, by HMAC-SHA-256 cut short."""

    def __init__(self, key: bytes, source: int, destination: int) -> None:
        self._key = hmac.digest(key, struct.pack(">II", source, destination), hashlib.sha256)

    def tag(self, purpose: bytes, message: bytes, length: int) -> bytes:
        """The tag of a message. Each use of tags has its own one-byte `purpose`."""
        return hmac.digest(self._key, purpose + message, hashlib.sha256)[:length]

    def is_right(self, purpose: bytes, message: bytes, tag: bytes) -> bool:
        """Whether a message has this tag."""
        return hmac.compare_digest(self.tag(purpose, message, len(tag)), tag)


def checked_key(key: object) -> bytes:
    """A user's key, which is empty for None. No message shows any of it."""
    if key is None:
        return b""
    if not isinstance(key, bytes | bytearray):
        raise ValueError(f"key must be bytes, such as load_key gives, not {type(key).__name__}")
    arguments.integer("a key's length in bytes", len(key), MIN_KEY_BYTES, MAX_KEY_BYTES)
    return bytes(key)


def load_key(path: str | os.PathLike[str]) -> bytes:
    """Read a shared key for a `Station` from a text file.

    The key is the file's text without any white space, so its encoding and its line ends do not
    matter. `python -c "import secrets; print(secrets.token_hex())" > link.key` makes a good one.

    Args:
        path: A file with 16 to 4,096 ASCII characters, white space apart.

    Returns:
        The key.

    Raises:
        ValueError: If the file is not such text. The message names the file and the cause.
        OSError: If the file cannot be read.

    Examples:
        >>> import pathlib
        >>> import gr_pcm
        >>> _ = pathlib.Path("link.key").write_text("9f41c07a 5be2d816\\n")
        >>> gr_pcm.harq.load_key("link.key")
        b'9f41c07a5be2d816'
    """
    with prefixed_errors(path):
        text = "".join(read_text(path, _MAX_KEY_FILE_BYTES).split())
        if not (text.isascii() and text.isprintable()):
            raise ValueError("a key must be plain ASCII text, such as 64 hexadecimal digits")
        return checked_key(text.encode())
