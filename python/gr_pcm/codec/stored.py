"""Codes from files: the user's, and the presets that come with the package."""

import os
from pathlib import Path

from .. import arguments
from ..text_file import naming
from . import code_file
from .code import Code

_PRESETS = Path(__file__).with_name("presets")


def load(path: str | os.PathLike[str]) -> Code:
    """The code that `Code.save` wrote. A file that holds no valid code is a ValueError."""
    with naming(path):
        return Code(**code_file.read(path))


def preset(name: str) -> Code:
    """A ready-made code. "paper" is 512 bits and crc16 in 512 8-PAM symbols, for list size 32."""
    return load(_PRESETS / f"{arguments.choice('preset', name, preset_names())}.json")


def preset_names() -> list[str]:
    """What `preset` takes."""
    return sorted(path.stem for path in _PRESETS.glob("*.json"))
