"""Modems behind one interface, and the SNR at which each loses a tenth of its bursts."""

import json
import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_pcm.modem import Receiver, Transmitter
from thresholds import find_threshold

Random = np.random.Generator
Samples = NDArray[Any]
# Given a burst, an SNR in dB and the source of its faults, it returns a recording.
Channel = Callable[[Samples, float, Random], Samples]

FIGURES = Path(__file__).parent.parent / "docs/ofdm"
RESULTS = FIGURES / "thresholds.json"
TARGET_LOSS = 0.1


class Link(ABC):
    """Both ends of a modem, for packets of one length."""

    packet_bytes: int

    def packet(self, random: Random) -> bytes:
        """A random packet that this modem can carry."""
        return random.bytes(self.packet_bytes)

    @abstractmethod
    def bursts(self, packets: list[bytes]) -> list[Samples]:
        """One burst for each packet."""

    @abstractmethod
    def receive(self, recordings: Iterable[Samples]) -> list[bytes]:
        """The packets in the recordings that pass their CRC."""


class Ours(Link):
    """Our modem, with a profile and any other arguments of the transmitter."""

    def __init__(self, profile: str, packet_bytes: int, **options: Any) -> None:
        self.packet_bytes = packet_bytes
        self._transmitter = Transmitter(profile=profile, **options)
        self._receiver = Receiver(profile=profile, sample_rate=options.get("sample_rate"))

    def bursts(self, packets: list[bytes]) -> list[Samples]:
        """One burst for each packet."""
        return [self._transmitter.burst(packet) for packet in packets]

    def receive(self, recordings: Iterable[Samples]) -> list[bytes]:
        """The packets in the recordings that pass their CRC. Each recording is a new stream."""
        heard = []
        for recording in recordings:
            heard += self._receiver.feed(recording) + self._receiver.flush()
        return [burst.data for burst in heard if burst.ok]


class Batch:
    """So many bursts of a link. At every SNR, and for every link, they meet the same faults."""

    def __init__(self, link: Link, count: int) -> None:
        random = np.random.default_rng(0)
        self.link = link
        self.packets = [link.packet(random) for _ in range(count)]
        self.bursts = link.bursts(self.packets)

    def bit_rate(self, sample_rate: float) -> float:
        """A packet's bits over the length of its whole burst."""
        return 8 * self.link.packet_bytes * sample_rate / np.mean([len(b) for b in self.bursts])

    def losses(self, channel: Channel, snr_db: float) -> tuple[int, int]:
        """How many packets do not arrive, and of how many."""
        recordings = (
            channel(burst, snr_db, faults_of(index)) for index, burst in enumerate(self.bursts)
        )
        return len(set(self.packets) - set(self.link.receive(recordings))), len(self.packets)


def faults_of(index: int) -> Random:
    """The source of the offsets, the fading and the noise of the burst with this number."""
    return np.random.default_rng([1, index])


class Need(NamedTuple):
    """The SNR in dB for `TARGET_LOSS`, the counts on either side, and facts about the bursts."""

    snr_db: float
    counts: str
    facts: dict[str, float]

    @property
    def cells(self) -> list[str]:
        """The SNR and its counts, for a table."""
        return ["none" if math.isnan(self.snr_db) else f"{self.snr_db:.1f}", self.counts]


def stored_needs() -> dict[str, Need]:
    """The latest result of every search, by its name."""
    return {name: Need(**need) for name, need in json.loads(RESULTS.read_text()).items()}


def find_need(
    name: str,
    losses: Callable[[float], tuple[int, int]],
    guess_db: float,
    step_db: float,
    **facts: float,
) -> Need:
    """Search for the SNR, from the stored result or else from a guess, and store what is found.

    If one of the two last steps loses nothing, the lowest step that meets the target is the result.
    """
    passing_db = []

    def trial(snr_db: float, _: int) -> tuple[int, int]:
        lost, sent = losses(snr_db)
        print(f"{name}: {lost} of {sent} lost at {snr_db:g} dB", file=sys.stderr)
        if lost <= TARGET_LOSS * sent:
            passing_db.append(snr_db)
        return lost, sent

    before = stored_needs().get(name)
    first_db = guess_db if before is None or math.isnan(before.snr_db) else before.snr_db
    first_db = round(math.floor(first_db / step_db) * step_db, 2)
    found = find_threshold(trial, first_db, target=TARGET_LOSS, step_db=step_db, min_lost=1)
    snr_db = min(passing_db, default=math.nan) if math.isnan(found.level_db) else found.level_db
    need = Need(round(snr_db, 2), found.counts, facts)
    needs = {key: each._asdict() for key, each in sorted((stored_needs() | {name: need}).items())}
    RESULTS.write_text(json.dumps(needs, indent=1) + "\n")
    return need
