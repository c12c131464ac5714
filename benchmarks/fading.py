"""Make the figure and the table of docs/fading.md, carrying on from the files in docs/fading.

scripts/run python benchmarks/fading.py
"""

from functools import partial
from pathlib import Path
from typing import Any

import gr_pcm
from gr_pcm.paper.curves import Curve, Depth, measure
from gr_pcm.simulation.scheme import Pcm
from tables import Row, print_table, wrong_frames

FOLDER = Path(__file__).parent.parent / "docs/fading"
DEPTH = Depth(errors=100, max_frames=10**7, lowest_bler=1e-3)


def pcm(**design_arguments: Any) -> Pcm:
    """Design a code of the paper's size, and give it an adaptive list of 32."""
    return Pcm(gr_pcm.design(**design_arguments), list_size=32, adaptive=True)


# For the name of each result file, its entry in the legend and its curve.
CURVES = {
    "pcm-shaped": (
        "PCM for fading, shaped, 64 dynamic frozen bits",
        Curve(partial(pcm, channel="rayleigh", shaping=True, dependent=64), first_db=4.75),
    ),
    "pcm": ("PCM for fading", Curve(partial(pcm, channel="rayleigh"), first_db=5.25)),
    "pcm-gaussian": ("PCM for a Gaussian channel", Curve(pcm, first_db=6.0)),
    "bipcm": ("BIPCM for fading", Curve(partial(gr_pcm.Bipcm, channel="rayleigh"), first_db=6.0)),
    "turbo": ("BITCM, log-MAP", Curve(gr_pcm.Bitcm, first_db=6.0)),
}


def table_row(label: str, results: gr_pcm.Results) -> Row:
    """The last two points of a curve, which enclose a BLER of 1e-3, and the Eb/N0 between."""
    counts = [f"{wrong_frames(point)} at {point.ebn0_db:g}" for point in results.points[-2:]]
    return [label, "; ".join(counts), f"{results.required_ebn0_db(1e-3):.2f}"]


def main() -> None:
    """Measure what the result files still lack, and then print and draw them."""
    measured = {}
    for name, (label, curve) in CURVES.items():
        measured[label] = measure(
            curve.scheme(),
            curve,
            DEPTH,
            channel="rayleigh",
            output=FOLDER / f"{name}.json",
            command="benchmarks/fading.py",
        )
    print_table(
        ["scheme", "wrong frames on either side of 1e-3", "Eb/N0 for 1e-3"],
        [table_row(label, results) for label, results in measured.items()],
    )
    gr_pcm.plot_results(list(measured.values()), FOLDER / "bler.png", labels=list(measured))


if __name__ == "__main__":
    main()
