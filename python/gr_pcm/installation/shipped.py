"""The files that come with the package: GRC's block definitions, and the examples."""

import os
from pathlib import Path

from .._support.whole_file import whole_file

PACKAGE = Path(__file__).resolve().parent.parent


def block_files() -> list[Path]:
    return _shipped("grc", "*.block.yml")


def copy_examples(folder: str | os.PathLike[str]) -> list[Path]:
    """Into a folder, which is made if need be. A file that the user has changed is an error."""
    copies = {path: Path(folder, path.name) for path in _shipped("examples", "*.grc")}
    for path, copy in copies.items():
        if copy.exists() and not is_copy(copy, path):
            raise ValueError(
                f"{copy} exists and differs. Nothing was copied: choose another folder"
            )
    if Path(folder).exists() and not Path(folder).is_dir():
        raise ValueError(f"{folder} is not a folder")
    for path, copy in copies.items():
        if not copy.exists():
            copy_whole(path, copy)
    return list(copies.values())


def is_copy(copy: Path, original: Path) -> bool:
    is_alike = copy.is_file() and copy.stat().st_size == original.stat().st_size
    return is_alike and copy.read_bytes() == original.read_bytes()


def copy_whole(original: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(copy) as file:
        file.write(original.read_bytes())


def _shipped(folder: str, pattern: str) -> list[Path]:
    """From inside an installed package, or else from the top of the checkout that it is in."""
    for home in PACKAGE / "share", PACKAGE.parent.parent:
        if found := sorted((home / folder).glob(pattern)):
            return found
    raise OSError(f"this gr-pcm was installed without its {folder} folder: install it again")
