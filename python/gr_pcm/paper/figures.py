"""The paper's three figures."""

from pathlib import Path

import numpy as np

from ..analysis.limits import polar_rate
from ..codec.stored import preset
from ..plots.curves import plot_results
from ..plots.labeling import draw_labels, draw_tree
from ..plots.saving import saved_figure
from ..simulation.results import Results

_CODE_LENGTHS = (8192, 2048, 512, 128)


def draw_figures(measured: dict[str, Results], folder: Path) -> None:
    """Write labeling.png, rate.png and bler.png in a folder."""
    _plot_labeling(folder / "labeling.png")
    _plot_rates(folder / "rate.png")
    plot_results(list(measured.values()), folder / "bler.png")


def _plot_labeling(path: Path) -> None:
    """The labeling of the paper's code, and its partition tree."""
    code = preset("paper")
    with saved_figure(path, width=9, height=4) as figure:
        top, bottom = figure.subplots(2, gridspec_kw={"height_ratios": [1, 2.4]})
        draw_labels(top, code)
        draw_tree(bottom, code)


def _plot_rates(path: Path) -> None:
    """How far a binary polar code falls short of each capacity, which is why labelings matter."""
    capacities = np.linspace(0, 1, 41)
    with saved_figure(path, width=9, height=4.2) as figure:
        figure.suptitle("Binary polar codes under SC, at a BLER of 1e-3")
        rate_axes, gap_axes = figure.subplots(1, 2)
        rate_axes.plot([0, 1], [0, 1], color="0.4", linewidth=1, label="capacity")
        for n in _CODE_LENGTHS:
            rates = np.array([polar_rate(n, capacity) for capacity in capacities])
            rate_axes.plot(capacities, rates, label=f"n = {n:,}")
            gap_axes.plot(capacities, capacities - rates)

        rate_axes.set_ylabel("greatest rate")
        rate_axes.legend()
        gap_axes.set_ylabel("capacity less that rate")
        for axes in (rate_axes, gap_axes):
            axes.set(xlabel="the channel's capacity, bits", xlim=(0, 1))
            axes.set_ylim(bottom=0)
            axes.grid()
