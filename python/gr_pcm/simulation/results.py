"""The counts of a simulation."""

import csv
import io
import math
import os
from dataclasses import astuple, dataclass, field, fields
from itertools import pairwise
from typing import Any

from .._support import arguments
from .._support.whole_file import write_text
from ..channels.channel import Channel


@dataclass(frozen=True)
class Point:
    """The counts of a simulation at one Eb/N0.

    Attributes:
        ebn0_db: Eb/N0 in dB.
        frames: The frames that were sent.
        frame_errors: The frames that arrived with at least one wrong payload bit.
        bit_errors: The wrong payload bits in all frames.
        undetected: The wrong frames that passed as good. With no CRC, that is all of them.

    Examples:
        >>> import gr_pcm
        >>> point = gr_pcm.Point(ebn0_db=3.0, frames=10_000, frame_errors=100)
        >>> point.bler
        0.01
        >>> [round(bound, 4) for bound in point.interval]
        [0.0081, 0.0121]
    """

    ebn0_db: float
    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    undetected: int = 0

    @property
    def bler(self) -> float:
        """The block error rate. With no errors it is 0, and only the top of `interval` is known."""
        return self.frame_errors / max(self.frames, 1)

    @property
    def interval(self) -> tuple[float, float]:
        """The Clopper-Pearson 95% confidence interval of the block error rate, to six digits."""
        from scipy.special import betaincinv  # It takes long to import.

        wrong = self.frame_errors
        right = self.frames - self.frame_errors
        low = betaincinv(wrong, right + 1, 0.025) if wrong else 0
        high = betaincinv(wrong + 1, right, 0.975) if right else 1
        return float(f"{low:.6g}"), float(f"{high:.6g}")


@dataclass
class Results:
    """A simulated curve of error rates, as `simulate` and `load_results` give it.

    Attributes:
        experiment: All that decides the counts, as in the result file: `scheme`, `k`, `n`,
            `channel`, `seed`, `decoder` and `code`.
        label: A few words on the scheme, for a legend.
        points: The counts, by ascending Eb/N0.
        commands: The commands or calls that made and extended the curve, oldest first.
        versions: The versions of the software in the last run.
        channel: The channel itself, for plots to name and to draw the limits of. A file cannot
            hold a channel of your own, so for that it is None after loading, until you set it.

    Examples:
        >>> import gr_pcm
        >>> code = gr_pcm.Code("2pam", [0, 1], frozen=[1, 1, 1, 0])  # It sends a bit four times.
        >>> results = gr_pcm.simulate(code, ebn0_db=[2, 4, 6], errors=1000)
        >>> [point.frame_errors for point in results.points]
        [1000, 1000, 1000]
        >>> round(results.required_ebn0_db(bler=0.01))
        4
    """

    experiment: dict[str, Any]
    label: str
    points: list[Point] = field(default_factory=list)
    commands: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    channel: Channel | None = field(default=None, kw_only=True, compare=False)

    def at(self, ebn0_db: float) -> Point:
        """Look up the counts at one Eb/N0.

        Args:
            ebn0_db: Eb/N0 in dB.

        Returns:
            The point, which has no frames if that Eb/N0 was not simulated.
        """
        for point in self.points:
            if point.ebn0_db == ebn0_db:
                return point
        return Point(ebn0_db)

    def add(self, *points: Point) -> None:
        """Add points to the curve.

        Args:
            *points: The new counts. Of two points at one Eb/N0, that with more frames stays.
        """
        by_ebn0 = {}
        for point in sorted([*self.points, *points], key=lambda point: point.frames):
            if point.frames:
                by_ebn0[point.ebn0_db] = point
        self.points = [by_ebn0[ebn0_db] for ebn0_db in sorted(by_ebn0)]

    def ber(self, point: Point) -> float:
        """Compute a bit error rate.

        Args:
            point: One of `points`.

        Returns:
            The share of payload bits that arrived wrong.
        """
        bits_sent = point.frames * self.experiment["k"]
        return float(point.bit_errors / max(bits_sent, 1))

    def required_ebn0_db(self, bler: float = 1e-3) -> float | None:
        """Find where the curve last falls through a block error rate.

        Args:
            bler: The block error rate, from 1e-12 to 0.9.

        Returns:
            Eb/N0 in dB, interpolated on a logarithmic scale of the rate. It is None unless two
                points with errors enclose the rate.
        """
        target = arguments.bler(bler)
        with_errors = [point for point in self.points if point.frame_errors]
        for above, below in reversed(list(pairwise(with_errors))):
            if above.bler >= target >= below.bler and above.bler > below.bler:
                fraction = math.log(above.bler / target) / math.log(above.bler / below.bler)
                return above.ebn0_db + fraction * (below.ebn0_db - above.ebn0_db)
        return None

    def save_csv(self, path: str | os.PathLike[str]) -> None:
        """Write a CSV file with a row for each point: its counts, its rates and its interval.

        Args:
            path: The file to write. For a point with no errors, the rates are left empty.
        """
        text = io.StringIO()
        writer = csv.writer(text)
        counts = [count.name for count in fields(Point)]
        writer.writerow([*counts, "bler", "ber", "bler_low", "bler_high"])
        for point in self.points:
            rates = [point.bler, self.ber(point)] if point.frame_errors else ["", ""]
            writer.writerow([*astuple(point), *rates, *point.interval])
        write_text(path, text.getvalue())
