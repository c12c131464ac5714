"""Where gr-pcm keeps what it could make again."""

import os
from contextlib import suppress
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """The user's folder for gr-pcm's cache, or for a user with no home, one that cannot be made."""
    # With no home, platformdirs either raises or gives a folder named "~" in the current one.
    with suppress(RuntimeError):
        folder = platformdirs.user_cache_path("gr-pcm", appauthor=False)
        if folder.is_absolute():
            return folder
    return Path(os.devnull, "gr-pcm")
