"""A figure's style and its file."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from .._support import arguments
from .._support.whole_file import whole_file

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
_STYLE = {
    "axes.prop_cycle": matplotlib.cycler(color=COLOURS),
    "axes.titlesize": "medium",
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "legend.fontsize": "small",
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "svg.hashsalt": "gr-pcm",
    "savefig.dpi": 150,
}
# Each format, with the metadata that leaves out the date, so that a figure always gives one file.
_METADATA: dict[str, dict[str, None]] = {
    ".png": {},
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
}
# Control characters but the line feed, and lone surrogates.
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


@contextmanager
def saved_figure(path: str | os.PathLike[str], width: float, height: float) -> Iterator[Figure]:
    """A figure of this size in inches, which is written whole at the end of the `with` block."""
    suffix = checked_suffix(path)
    with matplotlib.rc_context(_STYLE), whole_file(path) as file:
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        figure.savefig(file, format=suffix.removeprefix("."), metadata=_METADATA[suffix])


def checked_suffix(path: str | os.PathLike[str]) -> str:
    """The suffix of a figure's file. It is a ValueError if that names no format."""
    suffix = Path(arguments.path(path)).suffix.lower()
    return arguments.choice(f"the ending of the figure {path}", suffix, _METADATA)


def verbatim(text: str) -> str:
    """The text, escaped so that Matplotlib shows it as it is.

    Matplotlib reads text between dollar signs as a formula, and leaves a label that begins with an
    underscore out of the legend.
    """
    return " " + printable(str(text)).replace("$", r"\$")


def printable(text: str) -> str:
    """The text, without the characters that would spoil an SVG file or steer a terminal."""
    return _UNPRINTABLE.sub(" ", text)
