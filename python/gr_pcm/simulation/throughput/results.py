"""The counts of a simulation of throughput. docs/throughput.md describes their file."""

import os
from dataclasses import asdict, dataclass, field
from typing import Any

from ..._support import arguments
from ...analysis.capacities import capacity
from ...channels.channel import Channel
from ...formats.json_file import write_document

FORMAT = "gr-pcm throughput"
VERSION = 1
# What may follow a failed frame, with its name in a legend.
STRATEGIES = {
    "freezing": "incremental freezing",
    "chase": "Chase combining",
    "repeats": "plain repeats",
}


@dataclass(frozen=True)
class ThroughputPoint:
    """The counts of one strategy at one Es/N0.

    Attributes:
        strategy: What follows a failed frame: "freezing", "chase" or "repeats".
        esn0_db: Es/N0 in dB, for each complex symbol.
        frames: The payloads that were to be delivered.
        transmissions: The codewords that were sent, repeats included.
        requests: How often the receiver asked for a repeat, or for bits to freeze.
        resent_bits: The payload bits that the receiver asked for, and that other frames must carry.
        lost: The frames that still failed after the last repeat.
        undetected: The wrong frames that passed as good. They deliver nothing.

    Examples:
        >>> import gr_pcm
        >>> gr_pcm.ThroughputPoint("chase", 3.0, frames=100, lost=2, undetected=1).delivered
        97
    """

    strategy: str
    esn0_db: float
    frames: int = 0
    transmissions: int = 0
    requests: int = 0
    resent_bits: int = 0
    lost: int = 0
    undetected: int = 0

    @property
    def delivered(self) -> int:
        """The frames that arrived right."""
        return self.frames - self.lost - self.undetected


@dataclass
class ThroughputResults:
    """Throughput against Es/N0, as `simulate_throughput` and `load_throughput` give it.

    Attributes:
        experiment: All that decides the counts, as in the file: `k`, `n`, `dimensions`, `channel`,
            `seed`, `max_transmissions`, `decoder` and `code`.
        label: A few words on the code and its decoder.
        points: The counts of each strategy, by ascending Es/N0.
        command: The command or call that made them.
        versions: The versions of the software that made them.
        channel: The channel itself. A file cannot hold a channel of your own, so for that it is
            None after loading, until you set it.

    Examples:
        >>> import gr_pcm
        >>> results = gr_pcm.simulate_throughput(gr_pcm.preset("paper"), esn0_db=15, frames=20)
        >>> results.throughput(results.at(15, "repeats"))
        2.0
        >>> round(results.capacity(15), 2)
        5.03
    """

    experiment: dict[str, Any]
    label: str
    points: list[ThroughputPoint] = field(default_factory=list)
    command: str = ""
    versions: dict[str, str] = field(default_factory=dict)
    channel: Channel | None = field(default=None, kw_only=True, compare=False)

    def curve(self, strategy: str = "freezing") -> list[ThroughputPoint]:
        """Pick out the points of one strategy.

        Args:
            strategy: "freezing", "chase" or "repeats".

        Returns:
            Its points, by ascending Es/N0.
        """
        name = arguments.choice("strategy", strategy, STRATEGIES)
        return [point for point in self.points if point.strategy == name]

    def at(self, esn0_db: float, strategy: str = "freezing") -> ThroughputPoint:
        """Look up the counts of one strategy at one Es/N0.

        Args:
            esn0_db: Es/N0 in dB.
            strategy: "freezing", "chase" or "repeats".

        Returns:
            The point.

        Raises:
            ValueError: That Es/N0 was not simulated.
        """
        wanted_db = round(arguments.decibels("esn0_db", esn0_db), 6)
        for point in self.curve(strategy):
            if point.esn0_db == wanted_db:
                return point
        raise arguments.refusal("esn0_db", "one of the values that were simulated", esn0_db)

    def throughput(self, point: ThroughputPoint) -> float:
        """Compute the new payload bits that arrive right, for each complex symbol that is sent.

        Bits that are sent again take the place of new ones in later frames, so they are deducted,
        even where their own frame ends up wrong. Two real symbols count as a complex one.

        Args:
            point: One of `points`.

        Returns:
            Bits a complex symbol. It is 0 if more bits are sent again than arrive.
        """
        new_bits = point.delivered * self.experiment["k"] - point.resent_bits
        symbols = point.transmissions * self.experiment["n"] * self.experiment["dimensions"] / 2
        return float(new_bits / symbols) if new_bits > 0 else 0.0

    def capacity(self, esn0_db: float) -> float:
        """Compute log2(1 + Es/N0), averaged over the channel's fades.

        Args:
            esn0_db: Es/N0 in dB.

        Returns:
            The capacity in Gaussian noise, in bits a complex symbol.

        Raises:
            ValueError: `channel` is None.
        """
        if self.channel is None:
            raise ValueError("a file does not hold a channel of your own: set `channel` first")
        noise_var = 10 ** (-arguments.decibels("esn0_db", esn0_db) / 10)
        return capacity("complex-gaussian", noise_var, channel=self.channel)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a throughput file, which `load_throughput` reads.

        Args:
            path: The JSON file to write. An existing file is replaced only once the new one is
                complete.
        """
        document = {
            "format": FORMAT,
            "version": VERSION,
            "label": self.label,
            "command": self.command,
            "versions": self.versions,
            **self.experiment,
            "points": [
                asdict(point) | {"throughput": round(self.throughput(point), 6)}
                for point in self.points
            ],
        }
        write_document(path, document)
