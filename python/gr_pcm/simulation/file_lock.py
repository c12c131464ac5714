"""Keeping two runs from reading and rewriting one file at the same moment."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from .._support.cache_folder import cache_folder

# Saving takes a moment, so only a process that was suspended in the middle holds on this long.
_MAX_WAIT_SECONDS = 60


@contextmanager
def exclusive_access(path: str | os.PathLike[str]) -> Iterator[None]:
    """Wait until no other thread or process is inside this block for the same file.

    A lock file stays behind, so it lies in the user's cache, and beside the file only if the cache
    cannot be written. The system releases the lock of a process that is killed.
    """
    target = Path(path).resolve()
    # Files share 256 locks, so that the cache does not fill up with them.
    bucket = hashlib.sha256(os.fsencode(target)).hexdigest()[:2]
    in_cache = cache_folder() / "locks" / bucket
    beside = target.with_name(".gr-pcm.lock")

    with ExitStack() as stack:
        for lock_path in (in_cache, beside):
            # If neither can be made, writing the file itself fails too, with a better message.
            with suppress(OSError, NotImplementedError):
                if lock_path == in_cache:
                    lock_path.parent.mkdir(parents=True, exist_ok=True)
                stack.enter_context(_locked(lock_path, path))
                break
        yield


@contextmanager
def _locked(lock_path: Path, path: str | os.PathLike[str]) -> Iterator[None]:
    lock = filelock.FileLock(lock_path)
    try:
        lock.acquire(timeout=_MAX_WAIT_SECONDS, poll_interval=0.005)
    except filelock.Timeout:
        raise ValueError(
            f"{path}: another run has been saving for {_MAX_WAIT_SECONDS} seconds. Is it suspended?"
        ) from None
    try:
        yield
    finally:
        lock.release()
