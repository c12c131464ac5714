"""The result file. docs/simulation.md describes the format."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .._support import arguments
from ..formats.json_file import read_document, write_document
from ..formats.text_file import prefixed_errors
from .results import Point, Results

FORMAT = "gr-pcm result"
VERSION = 1
# The fields that decide the counts.
_EXPERIMENT = {
    "scheme": str,
    "k": int,
    "n": int,
    "channel": str,
    "seed": int,
    "decoder": dict,
    "code": dict,
}
_OTHERS = {"label": str, "command": str, "earlier_commands": list, "versions": dict, "points": list}
_KINDS = {str: "text", int: "an integer", dict: "an object", list: "a list"}
MAX_FRAMES = 1 << 50


def load_results(path: str | os.PathLike[str]) -> Results:
    """What `simulate` saved. Any other file is a ValueError."""
    with prefixed_errors(path):
        document = read_document(path, FORMAT, VERSION)
        for name, kind in (_EXPERIMENT | _OTHERS).items():
            if not isinstance(document.get(name), kind):
                raise arguments.refusal(f"the field {name!r}", _KINDS[kind], document.get(name))
        document["channel"] = arguments.channel(document["channel"])
        k, _ = (arguments.integer(name, document[name], 1, 1 << 24) for name in ("k", "n"))
        results = Results(
            experiment={name: document[name] for name in _EXPERIMENT},
            label=document["label"],
            commands=[*map(str, document["earlier_commands"]), document["command"]],
            versions=document["versions"],
        )
        points = [_point(fields, k) for fields in document["points"]]
        if len({point.ebn0_db for point in points}) < len(points):
            raise ValueError("two of its points have the same ebn0_db")
        results.add(*points)
        return results


def save_merged(results: Results, path: str | os.PathLike[str]) -> None:
    """Take in what the file holds of the same experiment, and write it whole or not at all."""
    if Path(arguments.path(path)).is_file() and Path(path).stat().st_size:
        try:
            stored = load_results(path)
        except ValueError as error:
            raise ValueError(f"{error}. It stays as it is: choose another output") from None
        if differing := [n for n in _EXPERIMENT if stored.experiment[n] != results.experiment[n]]:
            raise ValueError(
                f"{path} holds a different experiment, with another {' and '.join(differing)}. "
                "It stays as it is: choose another output"
            )
        results.add(*stored.points)
        earlier = [command for command in stored.commands if command not in results.commands]
        results.commands[:0] = earlier
    document = {
        "format": FORMAT,
        "version": VERSION,
        "label": results.label,
        "command": results.commands[-1],
        "earlier_commands": results.commands[:-1],
        "versions": results.versions,
        **{name: results.experiment[name] for name in _EXPERIMENT},
        "points": [
            asdict(point) | {"bler": point.bler or None, "interval": point.interval}
            for point in results.points
        ],
    }
    write_document(path, document)


def _point(fields: Any, k: int) -> Point:
    if not isinstance(fields, dict):
        raise arguments.refusal("a point", "an object", fields)
    ebn0_db = arguments.ebn0_db(fields.get("ebn0_db"))

    def count(name: str, lowest: int, highest: int) -> int:
        return arguments.integer(f"{name} at {ebn0_db:g} dB", fields.get(name), lowest, highest)

    frames = count("frames", 0, MAX_FRAMES)
    wrong = count("frame_errors", 0, frames)
    bit_errors, undetected = count("bit_errors", wrong, wrong * k), count("undetected", 0, wrong)
    return Point(ebn0_db, frames, wrong, bit_errors, undetected)
