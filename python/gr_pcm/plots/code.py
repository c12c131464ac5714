"""Pictures of a code: its labelled constellation, its partition tree and its bit channels."""

import os
from typing import Any

import numpy as np

from ..analysis.evolution import NEGLIGIBLE
from ..analysis.prediction import bit_errors
from ..codec.code import Code
from .saving import COLOURS, saved_figure

_DEEPEST = 4


def plot_code(code: Code, ebn0_db: float, channel: str, path: str | os.PathLike[str]) -> None:
    """All three in one figure."""
    if code.is_complex:
        heights = [3.0 + code.m * code.m / 14, 1 + 0.8 * min(code.m, _DEEPEST), 3.0]
    else:
        heights = [1.4, 0.8 + 0.6 * min(code.m, _DEEPEST), 3.0]
    with saved_figure(path, 10, sum(heights)) as figure:
        labels, tree, channels = figure.subplots(3, gridspec_kw={"height_ratios": heights})
        draw_labels(labels, code)
        draw_tree(tree, code)
        _draw_bit_channels(channels, code, ebn0_db, channel)


def draw_labels(axes: Any, code: Code) -> None:
    """Each point with its label, coloured by the first bit."""
    points, half = code.labelled_points, len(code.points) // 2
    shares = code.probabilities[code.labeling]
    sizes = 160 / code.m * np.maximum(shares / shares.max(), 0.02)
    is_crowded = not code.is_complex and code.m > 4
    axes.scatter(points.real, points.imag, s=sizes, c=np.repeat(COLOURS[:2], half))
    for label, point in enumerate(points):
        axes.annotate(
            f"{label:0{code.m}b}",
            (point.real, point.imag),
            xytext=(0, 2 + 12 / code.m),
            textcoords="offset points",
            ha="center",
            rotation=90 * is_crowded,
            fontsize=min(9, 40 / code.m - (code.m > 6)),
        )
    if code.is_complex:
        axes.set(xlabel="I", ylabel="Q", aspect="equal")
        axes.margins(0.5 / code.m)
    else:
        axes.set(ylim=(-0.4, 1), yticks=[])
    areas = ". A point's area is its probability" * bool(code.shaping.any())
    axes.set_title(f"Labels, with the bit that is decoded first on the left{areas}")


def draw_tree(axes: Any, code: Code) -> None:
    """The subset of points that each prefix of a label leaves."""
    points, depths = code.labelled_points, min(code.m, _DEEPEST)
    middle = complex(points.real.max() + points.real.min(), points.imag.max() + points.imag.min())
    shape = points - middle / 2
    shape /= max(np.abs(shape.real).max(), np.abs(shape.imag).max())
    row, clearance = 0.08 if code.is_complex else 0.06, 0.0
    for depth in range(depths + 1):
        radius = min(0.38 / (1 << depth), 0.026 if code.is_complex else 0.12)
        across = len(points) ** (0.5 if code.is_complex else 1)
        size = min(5, 900 * radius / across) ** 2
        above, clearance = clearance, radius * code.is_complex + 0.007
        for prefix, subset in enumerate(shape.reshape(1 << depth, -1)):
            x, y = (prefix + 0.5) / (1 << depth), -depth * row
            for some, colour in (shape, "0.85"), (subset, COLOURS[prefix % 2] if depth else "k"):
                axes.scatter(x + radius * some.real, y + radius * some.imag, size, colour, lw=0)
            if depth:
                parent = (prefix // 2 + 0.5) / (1 << depth - 1), y + row - above
                axes.plot([x, parent[0]], [y + clearance, parent[1]], c="0.6", lw=0.7, zorder=0)
                side, height = "left" if prefix % 2 else "right", clearance + 0.002
                if depth == depths:
                    side, height = "center", -clearance - 0.012
                axes.text(x, y + height, f" {prefix:0{depth}b} ", ha=side, size=7)
    axes.set(xlim=(0, 1), ylim=(-depths * row - clearance - 0.015, 0.03), aspect="equal")
    axes.set_title("The partition tree" + (f", to bit {depths}" if depths < code.m else ""))
    axes.axis("off")


def _draw_bit_channels(axes: Any, code: Code, ebn0_db: float, channel: str) -> None:
    errors = np.maximum(bit_errors(code, ebn0_db, channel), NEGLIGIBLE).ravel()
    size, length = np.clip(12_000 / len(errors), 0.5, 20), code.frozen.shape[1]
    roles = {
        "frozen": (code.frozen & ~code.dependent, "0.6"),
        "dependent": (code.dependent, COLOURS[2]),
        "data": (code.data, COLOURS[0]),
        "shaping": (~code.frozen & ~code.data, COLOURS[1]),
    }
    for name, (chosen, colour) in roles.items():
        if not len(positions := np.flatnonzero(chosen)):
            continue
        axes.scatter(positions, errors[positions], size, colour, lw=0, label=name, rasterized=True)
    for level in range(1, code.m):
        axes.axvline(level * length - 0.5, c="0.3", lw=0.7)
    names = [f"level {level + 1}\n{bits} bits" for level, bits in enumerate(code.data.sum(1))]
    axes.set_xticks((np.arange(code.m) + 0.5) * length - 0.5, names)
    axes.set(yscale="log", ylabel="error probability", xlim=(-0.5, len(errors) - 0.5))
    axes.set_title(f"The bit channels in decoding order, under SC at Eb/N0 = {ebn0_db:g} dB")
    axes.legend(loc="lower left", markerscale=(20 / size) ** 0.5)
    axes.grid(axis="y")
