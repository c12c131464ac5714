"""Codes from files: the user's, and the presets that come with the package."""

import functools
import os
from pathlib import Path
from typing import Any

from .._support import arguments
from ..formats.text_file import prefixed_errors
from . import code_file
from .code import Code

_FOLDER = Path(__file__).with_name("presets")
# A burst's header names a preset by its place here, so new ones go at the end.
PRESETS = (
    "paper",
    *(f"k{halves * n // 2}-n{n}" for n in (128, 512, 2048) for halves in range(1, 9)),
    "k512-n512-list1024",
)


def load(path: str | os.PathLike[str]) -> Code:
    """The code that `Code.save` wrote. A file that holds no valid code is a ValueError."""
    with prefixed_errors(path):
        return Code(**code_file.read(path)[0])


def preset(name: str) -> Code:
    """A ready-made code, named after its payload bits and its symbols, such as "k512-n512".

    "paper" is 512 bits and crc16 in 512 8-PAM symbols. All are for list size 32 unless they say.
    """
    return _loaded(arguments.choice("preset", name, PRESETS))


def preset_names() -> list[str]:
    """What `preset` takes."""
    return list(PRESETS)


def preset_name_of(code: Code) -> str | None:
    """Which preset a code is."""
    alike = (one for one in PRESETS if one == "paper" or one.startswith(f"k{code.k}-n{code.n}"))
    return next((name for name in alike if _loaded(name) == code), None)


def preset_origin(name: str) -> dict[str, Any]:
    """The command that found a preset, and what it reached."""
    return code_file.read(_FOLDER / f"{name}.json")[1]


@functools.cache
def _loaded(name: str) -> Code:
    return load(_FOLDER / f"{name}.json")
