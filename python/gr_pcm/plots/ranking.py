"""A picture of a ranking of labelings."""

import os

import numpy as np

from ..construction.ranking import Ranking
from .saving import COLOURS, saved_figure

_MARKS = {"set-partition": ("set partitioning", "s", 1), "gray": ("Gray", "D", 2)}
_BARS = 10


def plot_ranking(ranking: Ranking, title: str, path: str | os.PathLike[str]) -> None:
    """The Eb/N0 that each class needs, and how the leading ones share out the capacity."""
    needed = [one.required_ebn0_db for one in ranking]
    shown = [(rank, one) for rank, one in enumerate(ranking, 1) if rank <= _BARS or one.name]
    with saved_figure(path, 10, 4.2) as figure:
        figure.suptitle(title)
        curve, bars = figure.subplots(1, 2)
        curve.plot(np.arange(1, len(needed) + 1), needed, ".", label="a class of labelings")
        for rank, one in shown:
            if one.name:
                name, marker, colour = _MARKS[one.name]
                curve.plot(rank, one.required_ebn0_db, marker, c=COLOURS[colour], label=name)
        curve.set(xlabel="rank", ylabel="Eb/N0 for an SC BLER of 1e-3, dB")
        curve.xaxis.get_major_locator().set_params(integer=True)
        curve.legend(loc="lower right")
        curve.grid()

        names = [f"{_MARKS[one.name][0]}, {rank}" if one.name else str(rank) for rank, one in shown]
        capacities = np.array([one.capacities for _, one in shown])
        starts = capacities.cumsum(axis=1) - capacities
        for level, (widths, left) in enumerate(zip(capacities.T, starts.T), 1):
            bars.barh(names, widths, left=left, label=f"level {level}")
        bars.set(xlabel=f"level capacities at {ranking.ebn0_db:g} dB, bits", ylabel="rank")
        bars.invert_yaxis()
        bars.legend(loc="upper left", bbox_to_anchor=(1, 1))
