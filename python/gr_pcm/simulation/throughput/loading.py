"""Reading a throughput file."""

import os
from typing import Any

from ..._support import arguments
from ...formats.json_file import read_document
from ...formats.text_file import prefixed_errors
from ..result_file import EXPERIMENT_FIELDS, MAX_FRAMES, check_frame_size, check_types, read_channel
from .results import FORMAT, STRATEGIES, VERSION, ThroughputPoint, ThroughputResults

_EXPERIMENT_FIELDS = EXPERIMENT_FIELDS | {"dimensions": int, "max_transmissions": int}
_OTHER_FIELDS = {"label": str, "command": str, "versions": dict, "points": list}


def load_throughput(path: str | os.PathLike[str]) -> ThroughputResults:
    """Read a file that `ThroughputResults.save` or `gr-pcm throughput` wrote.

    Args:
        path: The file.

    Returns:
        The counts, with all that the file says of their experiment.

    Raises:
        ValueError: The file is no throughput file, or is damaged. The message names the cause.

    Examples:
        >>> import gr_pcm
        >>> results = gr_pcm.simulate_throughput(gr_pcm.preset("paper"), esn0_db=5, frames=10)
        >>> results.save("throughput.json")
        >>> gr_pcm.load_throughput("throughput.json") == results
        True
    """
    with prefixed_errors(path):
        document = read_document(path, FORMAT, VERSION)
        check_types(document, _EXPERIMENT_FIELDS | _OTHER_FIELDS)
        check_frame_size(document)
        arguments.integer("dimensions", document["dimensions"], 1, 2)
        channel = read_channel(document)
        points = [_read_point(fields, document["k"]) for fields in document["points"]]
        if len({(point.strategy, point.esn0_db) for point in points}) < len(points):
            raise ValueError("two of its points have the same strategy and esn0_db")

    return ThroughputResults(
        experiment={name: value for name, value in document.items() if name in _EXPERIMENT_FIELDS},
        label=document["label"],
        points=sorted(points, key=lambda point: point.esn0_db),
        command=document["command"],
        versions=document["versions"],
        channel=channel,
    )


def _read_point(fields: Any, k: int) -> ThroughputPoint:
    if not isinstance(fields, dict):
        raise arguments.refusal("a point", "an object", fields)
    strategy = arguments.choice("strategy", fields.get("strategy"), STRATEGIES)
    esn0_db = arguments.decibels("esn0_db", fields.get("esn0_db"))

    def count(name: str, lowest: int, highest: int) -> int:
        where = f"{name} of {strategy} at {esn0_db:g} dB"
        return arguments.integer(where, fields.get(name), lowest, highest)

    frames = count("frames", 1, MAX_FRAMES)
    lost = count("lost", 0, frames)
    return ThroughputPoint(
        strategy,
        esn0_db,
        frames,
        transmissions=count("transmissions", frames, MAX_FRAMES),
        requests=count("requests", 0, MAX_FRAMES),
        resent_bits=count("resent_bits", 0, frames * k),
        lost=lost,
        undetected=count("undetected", 0, frames - lost),
    )
