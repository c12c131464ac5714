"""Throughput against Es/N0, under the capacity."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support import arguments
from ..analysis.fading import fading_of
from ..analysis.signals import GaussianSignal
from ..simulation.throughput.results import STRATEGIES, ThroughputResults
from .curves import frame_and_channel
from .saving import COLOURS, saved_figure, verbatim

MAX_PANELS = 6
_MARKERS = "os^"
_CAPACITY_SAMPLES = 100


def plot_throughput(
    results: ThroughputResults | Sequence[ThroughputResults],
    path: str | os.PathLike[str],
    *,
    labels: Sequence[str] | None = None,
    title: str | None = None,
    limits: bool = True,
) -> None:
    """Draw the throughput of each strategy against Es/N0, under the channel's capacity.

    Args:
        results: What `simulate_throughput` or `load_throughput` gives, or up to six of those, which
            get a panel each.
        path: The figure to write. Its name ends in .png, .pdf or .svg.
        labels: A title for each panel. By default it names the frame and the channel.
        title: A title above all the panels. By default there is none.
        limits: Whether to add the capacity, log2(1 + Es/N0) averaged over the fades. Results whose
            `channel` is None have none.

    Examples:
        >>> import gr_pcm
        >>> results = gr_pcm.simulate_throughput(gr_pcm.preset("paper"), "0:9:3", frames=10)
        >>> gr_pcm.plot_throughput(results, "throughput.png")
    """
    panels = list(results) if isinstance(results, Sequence) else [results]
    if not panels or not all(isinstance(panel, ThroughputResults) for panel in panels):
        expected = "what simulate_throughput or load_throughput gives"
        raise arguments.refusal("results", expected, results)
    arguments.integer("the number of panels", len(panels), 1, MAX_PANELS)
    if not all(panel.points for panel in panels):
        raise ValueError("there are no points to draw")
    if labels is None:
        labels = [frame_and_channel(panel.experiment, panel.channel) for panel in panels]
    if len(labels) != len(panels):
        raise ValueError(f"there are {len(labels)} labels for {len(panels)} panels")

    with saved_figure(path, width=2 + 4 * len(panels), height=4.5) as figure:
        (row,) = figure.subplots(1, len(panels), sharey=True, squeeze=False)
        for axes, panel, label in zip(row, panels, labels):
            draw_throughput(axes, panel, limits=limits)
            axes.set_title(verbatim(label))
        row[0].set_ylabel("throughput, bits a complex symbol")
        if title:
            figure.suptitle(verbatim(title))


def draw_throughput(axes: Any, results: ThroughputResults, *, limits: bool = True) -> None:
    """Draw one panel of `plot_throughput` on these axes, with its legend."""
    if limits and results.channel is not None:
        measured_db = [point.esn0_db for point in results.points]
        esn0_db = np.linspace(min(measured_db) - 0.5, max(measured_db) + 0.5, _CAPACITY_SAMPLES)
        fading = fading_of(results.channel)  # For a user's own channel, this takes a while.
        signal = GaussianSignal(dimension=2)
        capacities = [signal.information(10 ** (-db / 10), fading).capacity for db in esn0_db]
        axes.plot(esn0_db, capacities, color="0.4", linewidth=1, label="capacity")

    for index, (strategy, name) in enumerate(STRATEGIES.items()):
        curve = results.curve(strategy)
        axes.plot(
            [point.esn0_db for point in curve],
            [results.throughput(point) for point in curve],
            color=COLOURS[index],
            marker=_MARKERS[index],
            markersize=4,
            linewidth=1.2,
            label=name,
            zorder=len(STRATEGIES) + 2 - index,  # Where they coincide, the first is on top.
        )
    axes.set_xlabel("Es/N0, dB")
    axes.grid()
    axes.legend(loc="upper left", frameon=False)
