"""A picture of a ranking of labelings."""

import os
from typing import Any, NamedTuple

import numpy as np

from ..construction.ranking import Ranking
from .saving import COLOURS, saved_figure, verbatim


class _Mark(NamedTuple):
    """How a labeling with a name is pointed out."""

    title: str
    marker: str
    colour: str


_MARKS = {
    "set-partition": _Mark("set partitioning", "s", COLOURS[1]),
    "gray": _Mark("Gray", "D", COLOURS[2]),
}
# This many leading classes get a bar, and so do the named ones.
_BARS = 10


def plot_ranking(ranking: Ranking, title: str, path: str | os.PathLike[str]) -> None:
    """Write a figure of the Eb/N0 that each class needs, and of the leading ones' capacities."""
    with saved_figure(path, width=10, height=4.2) as figure:
        figure.suptitle(verbatim(title))
        left, right = figure.subplots(1, 2)
        _draw_thresholds(left, ranking)
        _draw_capacities(right, ranking)


def _draw_thresholds(axes: Any, ranking: Ranking) -> None:
    thresholds = [entry.required_ebn0_db for entry in ranking]
    axes.plot(np.arange(1, len(ranking) + 1), thresholds, ".", label="a class of labelings")
    for rank, entry in enumerate(ranking, 1):
        if entry.name:
            mark = _MARKS[entry.name]
            axes.plot(rank, entry.required_ebn0_db, mark.marker, c=mark.colour, label=mark.title)
    axes.set(xlabel="rank", ylabel="Eb/N0 for an SC BLER of 1e-3, dB")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.legend(loc="lower right")
    axes.grid()


def _draw_capacities(axes: Any, ranking: Ranking) -> None:
    names = []
    rows = []
    for rank, entry in enumerate(ranking, 1):
        if entry.name or rank <= _BARS:
            names.append(f"{_MARKS[entry.name].title}, {rank}" if entry.name else str(rank))
            rows.append(entry.capacities)

    capacities = np.array(rows)
    starts = capacities.cumsum(axis=1) - capacities
    for level in range(capacities.shape[1]):
        axes.barh(names, capacities[:, level], left=starts[:, level], label=f"level {level + 1}")
    axes.set(xlabel=f"level capacities at {ranking.ebn0_db:g} dB, bits", ylabel="rank")
    axes.invert_yaxis()
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
