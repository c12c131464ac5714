"""The reference lines beside a curve: the Shannon limit and the normal approximations."""

from typing import Any

import numpy as np

from ..analysis.limits import normal_approximation_curve, shannon_limit
from ..codec.code_file import points_from
from ..modulation.constellation import constellation_name, constellation_points
from ..simulation.results import Results

_LINE_STYLE = {"color": "0.4", "linewidth": 1}


def has_limits(curve: Results) -> bool:
    """Whether a curve says enough of its points and its channel for limits to be drawn."""
    return curve.channel is not None and "points" in curve.experiment.get("code", {})


def draw_limits(axes: Any, curve: Results) -> dict[str, Any]:
    """Draw the lines for a curve's frame, points and channel, and return them by their names."""
    assert curve.channel is not None
    k = curve.experiment["k"]
    n = curve.experiment["n"]
    points = constellation_points(points_from(curve.experiment["code"]["points"]))
    probabilities = curve.experiment["code"].get("probabilities")
    distribution = "uniform" if probabilities is None else "shaped"
    points_name = f"{distribution} {constellation_name(points)}"
    gaussian = "complex-gaussian" if np.iscomplexobj(points) else "gaussian"

    bottom, top = axes.get_ylim()
    bler_range = max(bottom, 1e-12), min(top, 0.9)
    limit_db = shannon_limit(k, n, points, probabilities=probabilities, channel=curve.channel)
    for_points = normal_approximation_curve(
        k, n, points, bler_range, probabilities=probabilities, channel=curve.channel
    )
    for_gaussian = normal_approximation_curve(k, n, gaussian, bler_range, channel=curve.channel)

    limit_line = axes.axvline(limit_db, **_LINE_STYLE)
    (points_line,) = axes.plot(*for_points, linestyle="-.", **_LINE_STYLE)
    (gaussian_line,) = axes.plot(*for_gaussian, linestyle=":", **_LINE_STYLE)
    return {
        f"Shannon limit (capacity), {points_name}": limit_line,
        f"normal approximation, {points_name}": points_line,
        "normal approximation, Gaussian input": gaussian_line,
    }
