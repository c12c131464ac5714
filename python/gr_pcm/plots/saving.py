"""A figure's file."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from .._support import arguments
from .._support.whole_file import whole_file

# Without a date, the same figure gives the same file.
_METADATA: dict[str, dict[str, None]] = {
    ".png": {},
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
}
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


def checked_suffix(path: str | os.PathLike[str]) -> str:
    """The suffix, if it names a format."""
    suffix = Path(arguments.path(path)).suffix.lower()
    return arguments.choice(f"the ending of the figure {path}", suffix, _METADATA)


def verbatim(text: str) -> str:
    """Text that Matplotlib will neither read as a formula nor leave out of a legend."""
    return " " + printable(str(text)).replace("$", r"\$")


def printable(text: str) -> str:
    """Without the characters that would spoil an SVG file, or steer a terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", " ", text)


@contextmanager
def saved_figure(path: str | os.PathLike[str], width: float, height: float) -> Iterator[Figure]:
    """A figure of this size in inches, which is written whole at the end of the `with` block."""
    suffix = checked_suffix(path)
    with matplotlib.rc_context(_STYLE), whole_file(path) as file:
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        figure.savefig(file, format=suffix[1:], metadata=_METADATA[suffix])
