"""The paper's three figures."""

from pathlib import Path

import numpy as np

from ..analysis.limits import polar_rate
from ..codec.stored import preset
from ..plots.code import draw_labels, draw_tree
from ..plots.curves import plot_results
from ..plots.saving import saved_figure
from ..simulation.results import Results

_LENGTHS = (128, 512, 2048, 8192)


def draw_figures(measured: dict[str, Results], folder: Path) -> None:
    """labeling.png, rate.png and bler.png."""
    with saved_figure(folder / "labeling.png", 9, 4) as figure:
        labels, tree = figure.subplots(2, gridspec_kw={"height_ratios": [1, 2.4]})
        draw_labels(labels, preset("paper"))
        draw_tree(tree, preset("paper"))

    with saved_figure(folder / "rate.png", 9, 4.2) as figure:
        figure.suptitle("Binary polar codes under SC, at a BLER of 1e-3")
        rate, gap = figure.subplots(1, 2)
        capacities = np.linspace(0, 1, 41)
        rate.plot([0, 1], [0, 1], c="0.4", lw=1, label="capacity")
        for n in reversed(_LENGTHS):
            rates = np.array([polar_rate(n, capacity) for capacity in capacities])
            rate.plot(capacities, rates, label=f"n = {n:,}")
            gap.plot(capacities, capacities - rates)
        for axes, name in (rate, "greatest rate"), (gap, "capacity less that rate"):
            axes.set(xlabel="the channel's capacity, bits", ylabel=name, xlim=(0, 1))
            axes.set_ylim(bottom=0)
            axes.grid()
        rate.legend()

    plot_results(list(measured.values()), folder / "bler.png")
