"""Curves of error rates, with their confidence intervals."""

import os
from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

from .._support import arguments
from ..channels.channel import Channel
from ..simulation.results import Results
from .limit_lines import draw_limits, has_limits
from .saving import COLOURS, saved_figure, verbatim

_MARKERS = "os^Dv<>PX"


class Legend(NamedTuple):
    """The lines that were drawn, and their names, as Matplotlib's `legend` takes them."""

    lines: list[Any]
    names: list[str]


def plot_results(
    results: Results | Sequence[Results],
    path: str | os.PathLike[str],
    *,
    labels: Sequence[str] | None = None,
    title: str | None = None,
    limits: bool = True,
    ber: bool = False,
) -> None:
    """Draw block error rates against Eb/N0, with their 95% confidence intervals.

    A point with no errors is an arrow down from its upper bound. A curve of SC decoding is dashed.

    Args:
        results: One curve or several, from `simulate` or `load_results`.
        path: The figure to write. Its name ends in .png, .pdf or .svg.
        labels: A name for each curve in the legend. By default each has its own `label`.
        title: The figure's title. By default it names the frame and the channel.
        limits: Whether to add the Shannon limit and the normal approximations. They are for the
            frame, the points and the channel of the first curve that states those.
        ber: Whether to draw bit error rates instead, which have no intervals and no limits.

    Examples:
        >>> import gr_pcm
        >>> code = gr_pcm.Code("2pam", [0, 1], frozen=[1, 1, 1, 0, 1, 0, 0, 0])
        >>> results = gr_pcm.simulate(code, ebn0_db=[0, 2, 4])
        >>> gr_pcm.plot_results(results, "curve.png", labels=["Reed-Muller (8, 4)"])
    """
    curves = [results] if isinstance(results, Results) else list(results)
    if not curves or not all(isinstance(curve, Results) for curve in curves):
        raise arguments.refusal("results", "what simulate or load_results gives", results)
    points = [point for curve in curves for point in curve.points]
    if not points or (ber and not any(point.frame_errors for point in points)):
        raise ValueError("there are no points to draw")

    settings = [frame_and_channel(curve.experiment, curve.channel) for curve in curves]
    is_shared = len(set(settings)) == 1
    if title is None:
        title = settings[0] if is_shared else ""
    if labels is not None:
        names = list(labels)
    elif is_shared:
        names = [curve.label for curve in curves]
    else:
        names = [f"{curve.label}\n {setting}" for curve, setting in zip(curves, settings)]
    if len(names) != len(curves):
        raise ValueError(f"there are {len(names)} labels for {len(curves)} curves")

    with saved_figure(path, width=9, height=5) as figure:
        axes = figure.subplots()
        legend = draw_curves(axes, curves, names, limits=limits, ber=ber)
        axes.set_title(verbatim(title))
        axes.legend(*legend, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def draw_curves(
    axes: Any, curves: list[Results], names: list[str], *, limits: bool = True, ber: bool = False
) -> Legend:
    """Draw what `plot_results` does on these axes, but for the title and the legend."""
    lines = [
        _draw_curve(axes, curve, colour, marker, ber=ber)
        for curve, colour, marker in zip(curves, _colours(curves), cycle(_MARKERS))
    ]
    rate_name = "bit error rate" if ber else "block error rate"
    axes.set(yscale="log", xlabel="Eb/N0, dB", ylabel=rate_name)
    axes.set_ylim(top=min(axes.get_ylim()[1], 1.2))
    axes.grid(which="both")

    reference = next(filter(has_limits, curves), None)
    if limits and not ber and reference is not None:
        limit_lines = draw_limits(axes, reference)
        names = [*names, *limit_lines]
        lines += limit_lines.values()
    return Legend(lines, [verbatim(name) for name in names])


def _colours(curves: list[Results]) -> list[str]:
    """A colour for each curve. If there are too few, curves that differ only in decoder share."""
    if len(curves) <= len(COLOURS):
        return list(COLOURS[: len(curves)])
    schemes = [curve.label.rsplit(", ", 1)[0] for curve in curves]  # The decoder is named last.
    colour_of = dict(zip(dict.fromkeys(schemes), cycle(COLOURS)))
    return [colour_of[scheme] for scheme in schemes]


def frame_and_channel(experiment: dict[str, Any], channel: Channel | None) -> str:
    """A figure's default title, such as "512 bits in 512 symbols, AWGN"."""
    name = experiment["channel"] if channel is None else channel.label
    return f"{experiment['k']} bits in {experiment['n']} symbols, {name}"


def _draw_curve(axes: Any, curve: Results, colour: str, marker: str, *, ber: bool) -> Any:
    with_errors = [point for point in curve.points if point.frame_errors]
    is_sc = curve.experiment.get("decoder", {}).get("list_size") == 1
    (line,) = axes.plot(
        [point.ebn0_db for point in with_errors],
        [curve.ber(point) if ber else point.bler for point in with_errors],
        color=colour,
        marker=marker,
        markersize=4,
        linewidth=1.2,
        linestyle="--" if is_sc else "-",
    )
    if not ber:
        _draw_intervals(axes, curve, colour)
    return line


def _draw_intervals(axes: Any, curve: Results, colour: str) -> None:
    for point in curve.points:
        low, high = point.interval
        if point.frame_errors:
            ends = [point.ebn0_db, point.ebn0_db], [low, high]
            axes.plot(*ends, color=colour, linewidth=0.8, marker="_", markersize=4)
        else:
            axes.errorbar(point.ebn0_db, high, high / 2, uplims=True, color=colour, marker="_")
