"""One file of a cache, which is either read back as it was written, or counts as missing.

The file begins with a checksum of the rest. So a full disk, a power cut or a second writer can
spoil an entry, but can never make it pass for a good one.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def read_entry(path: Path) -> bytes | None:
    """Give what `write_entry` stored, or None if the file is missing, unreadable or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum = stored[:_CHECKSUM_BYTES]
    content = stored[_CHECKSUM_BYTES:]
    return content if checksum == hashlib.sha256(content).digest() else None


def write_entry(path: Path, content: bytes) -> bool:
    """Store the content in place of any file at `path`, and say whether that was possible."""
    # The old file may be another user's, or have lost its permissions.
    remove_entry(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(hashlib.sha256(content).digest() + content)
    except OSError:
        remove_entry(path)
        return False
    return True


def remove_entry(path: Path) -> None:
    """Delete a file of a cache, if it exists and may be deleted."""
    with suppress(OSError):
        path.unlink()
