"""Pictures of a code's labeling: its labelled constellation, and its partition tree."""

import math
from typing import Any

import numpy as np

from ..codec.code import Code
from ..modulation.constellation import Points
from .saving import COLOURS

# The tree is drawn down to this bit of the label.
MAX_TREE_DEPTH = 4


def draw_labels(axes: Any, code: Code) -> None:
    """Draw each point with its label, coloured by the first bit."""
    points = code.labelled_points
    probabilities = code.probabilities[code.labeling]
    areas = 160 / code.m * np.maximum(probabilities / probabilities.max(), 0.02)
    colours = np.repeat(COLOURS[:2], len(points) // 2)
    axes.scatter(points.real, points.imag, s=areas, c=colours)

    is_crowded_line = not code.is_complex and code.m > 4
    font_size = min(9, 40 / code.m) if code.m <= 6 else 40 / code.m - 1
    for label, point in enumerate(points):
        axes.annotate(
            f"{label:0{code.m}b}",
            (point.real, point.imag),
            xytext=(0, 2 + 12 / code.m),
            textcoords="offset points",
            ha="center",
            rotation=90 if is_crowded_line else 0,
            fontsize=font_size,
        )

    if code.is_complex:
        axes.set(xlabel="I", ylabel="Q", aspect="equal")
        axes.margins(0.5 / code.m)
    else:
        axes.set(ylim=(-0.4, 1), yticks=[])
    title = "Labels, with the bit that is decoded first on the left"
    if code.shaping.any():
        title += ". A point's area is its probability"
    axes.set_title(title)


def draw_tree(axes: Any, code: Code) -> None:
    """Draw the subset of points that each prefix of a label leaves.

    The tree is 1 wide. Each node is a small copy of the constellation, with its subset in colour.
    """
    deepest = min(code.m, MAX_TREE_DEPTH)
    shape = _centred_in_unit_square(code.labelled_points)
    row_height = 0.08 if code.is_complex else 0.06
    points_across = math.sqrt(len(shape)) if code.is_complex else len(shape)

    for depth in range(deepest + 1):
        radius = _node_radius(code, depth)
        area = min(5, 900 * radius / points_across) ** 2
        clearance = _node_clearance(code, depth)
        for prefix, subset in enumerate(shape.reshape(1 << depth, -1)):
            centre = _node_centre(prefix, depth, row_height)
            _draw_points(axes, centre + radius * shape, area, "0.85")
            if depth == 0:
                _draw_points(axes, centre + radius * subset, area, "black")
                continue
            _draw_points(axes, centre + radius * subset, area, COLOURS[prefix % 2])

            parent = _node_centre(prefix // 2, depth - 1, row_height)
            edge_y = [centre.imag + clearance, parent.imag - _node_clearance(code, depth - 1)]
            axes.plot([centre.real, parent.real], edge_y, color="0.6", linewidth=0.7, zorder=0)

            if depth == deepest:
                text_y = centre.imag - clearance - 0.012
                alignment = "center"
            else:  # Beside the edge, on its outer side.
                text_y = centre.imag + clearance + 0.002
                alignment = "left" if prefix % 2 else "right"
            axes.text(centre.real, text_y, f" {prefix:0{depth}b} ", ha=alignment, size=7)

    bottom = -deepest * row_height - _node_clearance(code, deepest) - 0.015
    axes.set(xlim=(0, 1), ylim=(bottom, 0.03), aspect="equal")
    axes.set_title("The partition tree" + (f", to bit {deepest}" if deepest < code.m else ""))
    axes.axis("off")


def _centred_in_unit_square(points: Points) -> Points:
    centre = complex(points.real.max() + points.real.min(), points.imag.max() + points.imag.min())
    centred = points - centre / 2
    return centred / max(np.abs(centred.real).max(), np.abs(centred.imag).max())


def _node_centre(prefix: int, depth: int, row_height: float) -> complex:
    return complex((prefix + 0.5) / (1 << depth), -depth * row_height)


def _node_radius(code: Code, depth: int) -> float:
    return min(0.38 / (1 << depth), 0.026 if code.is_complex else 0.12)


def _node_clearance(code: Code, depth: int) -> float:
    """How far above or below a node's centre its edges end."""
    half_height = _node_radius(code, depth) if code.is_complex else 0
    return half_height + 0.007


def _draw_points(axes: Any, points: Points, area: float, colour: str) -> None:
    axes.scatter(points.real, points.imag, s=area, c=colour, linewidth=0)
