"""Curves of error rates, with their intervals and limits."""

import os
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from .._support import arguments
from ..analysis.limits import normal_approximation, shannon_limit
from ..codec.code_file import points_from
from ..modulation.constellation import Points, constellation_name, constellation_points
from ..simulation.results import Results
from .saving import COLOURS, saved_figure, verbatim

_MARKERS = "os^Dv<>PX"


def plot_results(
    results: Results | Sequence[Results],
    path: str | os.PathLike[str],
    *,
    labels: Sequence[str] | None = None,
    title: str | None = None,
    limits: bool = True,
    ber: bool = False,
) -> None:
    """Draw BLER against Eb/N0 with 95% intervals, or with `ber` the bit error rate.

    A point with no errors is an arrow down from its upper bound. `limits` adds the Shannon limit
    and the normal approximations for the first curve's frame, if its channel is Gaussian.
    """
    curves = [results] if isinstance(results, Results) else list(results)
    if not curves or not all(isinstance(curve, Results) for curve in curves):
        raise arguments.refusal("results", "what simulate or load_results gives", results)
    names = [_label(curve, curves) for curve in curves] if labels is None else list(labels)
    if len(names) != len(curves):
        raise ValueError(f"there are {len(names)} labels for {len(curves)} curves")
    if not any(point.frame_errors or not ber for curve in curves for point in curve.points):
        raise ValueError("there are no points to draw")

    with saved_figure(path, 9, 5) as figure:
        axes = figure.subplots()
        legend = draw_curves(axes, curves, names, limits=limits, ber=ber)
        axes.set_title(verbatim(_title(curves) if title is None else title))
        axes.legend(*legend, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def draw_curves(
    axes: Any, curves: list[Results], names: list[str], *, limits: bool = True, ber: bool = False
) -> tuple[list[Any], list[str]]:
    """Returns the lines and the names for a legend."""
    styles = zip(_colours(curves), cycle(_MARKERS))
    lines = [_draw_curve(axes, curve, *style, ber) for curve, style in zip(curves, styles)]
    axes.set(yscale="log", xlabel="Eb/N0, dB", ylabel=f"{'bit' if ber else 'block'} error rate")
    axes.set_ylim(top=min(axes.get_ylim()[1], 1.2))
    if limits and not ber and curves[0].experiment["channel"] == "awgn":
        for name, line in _draw_limits(axes, curves[0]).items():
            names, lines = [*names, name], [*lines, line]
    axes.grid(which="both")
    return lines, list(map(verbatim, names))


def _colours(curves: list[Results]) -> list[str]:
    """With more curves than colours, those that differ only in their decoder share one."""
    is_crowded = len(curves) > len(COLOURS)
    keys = [c.label.rsplit(", ", 1)[0] if is_crowded else i for i, c in enumerate(curves)]
    distinct = list(dict.fromkeys(keys))
    return [COLOURS[distinct.index(key) % len(COLOURS)] for key in keys]


def _frame(curve: Results) -> str:
    k, n, channel = (curve.experiment[name] for name in ("k", "n", "channel"))
    return f"{k} bits in {n} symbols, {'AWGN' if channel == 'awgn' else 'Rayleigh fading'}"


def _title(curves: list[Results]) -> str:
    return _frame(curves[0]) if len(set(map(_frame, curves))) == 1 else ""


def _label(curve: Results, curves: list[Results]) -> str:
    return curve.label if _title(curves) else f"{curve.label}\n {_frame(curve)}"


def _draw_curve(axes: Any, curve: Results, colour: str, marker: str, ber: bool) -> Any:
    counted = [point for point in curve.points if point.frame_errors]
    at, rates = [p.ebn0_db for p in counted], [curve.ber(p) if ber else p.bler for p in counted]
    dashes = "--" if curve.experiment["decoder"].get("list_size") == 1 else "-"
    (line,) = axes.plot(at, rates, c=colour, marker=marker, ms=4, lw=1.2, ls=dashes)
    for point in [] if ber else curve.points:
        low, high = point.interval
        if point.frame_errors:
            axes.plot([point.ebn0_db] * 2, [low, high], c=colour, lw=0.8, marker="_", ms=4)
        else:
            axes.errorbar(point.ebn0_db, high, high / 2, uplims=True, c=colour, marker="_")
    return line


def _draw_limits(axes: Any, curve: Results) -> dict[str, Any]:
    k, n, points = curve.experiment["k"], curve.experiment["n"], _points(curve)
    bottom, top = axes.get_ylim()
    name, rates = constellation_name(points), np.geomspace(max(bottom, 1e-12), min(top, 0.9), 40)
    shares = curve.experiment["code"].get("probabilities")
    name = name if shares is None else f"{name}, shaped"
    shannon = axes.axvline(shannon_limit(k, n, points, probabilities=shares), c="0.4", lw=1)
    lines = {f"Shannon limit, {name}": shannon}
    gaussian = "complex-gaussian" if np.iscomplexobj(points) else "gaussian"
    for words, signal, given, dashes in (
        (name, points, shares, "-."),
        ("any signal", gaussian, None, ":"),
    ):
        needed = [normal_approximation(k, n, signal, rate, probabilities=given) for rate in rates]
        (lines[f"normal approximation, {words}"],) = axes.plot(needed, rates, dashes, c="0.4", lw=1)
    return lines


def _points(curve: Results) -> Points:
    return constellation_points(points_from(curve.experiment["code"].get("points")))
