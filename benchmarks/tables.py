"""Tables in Markdown, to paste into the manual."""

from collections.abc import Iterable, Sequence

from tabulate import tabulate

import gr_pcm

Row = Sequence[object]


def print_table(headers: Sequence[str], rows: Iterable[Row]) -> None:
    """Print a blank line and a table. Each cell keeps the digits that it was given."""
    print()
    print(tabulate(list(rows), headers, tablefmt="github", disable_numparse=True), flush=True)


def wrong_frames(point: gr_pcm.Point) -> str:
    """The counts behind an error rate, such as "200 of 39,947"."""
    return f"{point.frame_errors:,} of {point.frames:,}"
