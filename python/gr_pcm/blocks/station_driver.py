"""Running one `Station` from several threads: those that bring packets, samples and time."""

import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..harq import Station, StationStats
from ..packet.framing import MAX_PACKET_BYTES
from .input_pauses import InputPauses
from .profile_samples import sample_type

_ZEROS_AT_A_TIME = 1 << 16


class QueuedPacket(NamedTuple):
    """A packet for the peer, and the pmt dictionary that it came with."""

    data: bytes
    metadata: Any


class StationEvents(NamedTuple):
    """What some samples have brought about.

    Attributes:
        received: The peer's packets, in order.
        acknowledged: This station's packets that have arrived.
        undelivered: Those that it has given up on.
        stats: The station's counts after all that.
    """

    received: list[bytes]
    acknowledged: list[QueuedPacket]
    undelivered: list[QueuedPacket]
    stats: StationStats


class StationDriver:
    """Feeds a station, takes its turns, and tells what becomes of each packet.

    Only `hear` ever waits for the decoder, so a burst goes on flowing out while one is decoded.

    Args:
        station: The station, which nothing else may use.
        max_queue: The station's bound on its pending packets.
        pauses: Follows the input stream.
        air_length: Gives the samples for which a burst of some length keeps the output busy.
        on_events: Called, by one thread at a time, whenever something has happened.

    Attributes:
        stats: A copy of the station's counts, which any thread may read.
        is_connected: Whether a session with the peer stands.
    """

    def __init__(
        self,
        station: Station,
        max_queue: int,
        pauses: InputPauses,
        air_length: Callable[[int], int],
        on_events: Callable[[StationEvents], None],
    ) -> None:
        self._station = station
        self._zeros: NDArray[Any] = np.zeros(_ZEROS_AT_A_TIME, sample_type(station.profile))
        self._max_queue = max_queue
        self._pauses = pauses
        self._air_length = air_length
        self._on_events = on_events
        self._station_lock = threading.Lock()
        self._queue_lock = threading.Lock()
        self._waiting: deque[QueuedPacket] = deque()  # The station has yet to be given these.
        self._in_station: deque[QueuedPacket] = deque()
        self._pending = 0
        self._burst: NDArray[Any] | None = None
        self._air_samples_left = 0  # Until the station's latest burst has had its time.
        self._is_station_idle = True
        self.stats = copy(station.stats)
        self.is_connected = False

    @property
    def pending(self) -> int:
        """How many packets have been neither acknowledged nor given up on."""
        return self._pending

    @property
    def has_burst(self) -> bool:
        """Whether `take_burst` has one."""
        return self._burst is not None

    @property
    def is_idle(self) -> bool:
        """Whether nothing is pending, owed to the peer, half received or on the air."""
        is_sending = self._pending or self.has_burst or self._air_samples_left
        return self._is_station_idle and not is_sending

    def send(self, packet: QueuedPacket) -> None:
        """Queue a packet. A bad one is a ValueError, and one too many is `queue.Full`."""
        arguments.integer("the length of a packet", len(packet.data), 1, MAX_PACKET_BYTES)
        with self._queue_lock:
            if self._pending >= self._max_queue:
                raise queue.Full(f"the queue is full, with {self._max_queue:,} packets")
            self._pending += 1
            self._waiting.append(packet)

    def take_burst(self) -> NDArray[Any] | None:
        """Hand over the burst that is to go out now, if there is one."""
        burst = self._burst
        if burst is not None:
            self._burst = None
        return burst

    def hear(self, samples: NDArray[Any], tags: list[Any], end: int) -> None:
        """Take the input's next samples, which have these tags and end at this offset."""
        with self._station_lock:
            # A socket is quicker than the air, where this could not have begun any sooner.
            if self._pauses.has_paused:
                self._feed_zeros(self._air_samples_left)
            self._feed(samples)
            self._take_turn()
            self._pauses.add(tags, end, time.monotonic())

    def keep_time(self) -> None:
        """Let the time pass for the station if its input has paused. Call this often."""
        if not self._station_lock.acquire(blocking=False):
            return
        try:
            self._feed_zeros(self._pauses.zeros_due(time.monotonic()))
            self._take_turn()
        finally:
            self._station_lock.release()

    def _feed_zeros(self, count: int) -> None:
        for start in range(0, count, _ZEROS_AT_A_TIME):
            self._feed(self._zeros[: count - start])

    def _feed(self, samples: NDArray[Any]) -> None:
        self._air_samples_left = max(self._air_samples_left - len(samples), 0)
        self._report(self._station.feed(samples))

    def _take_turn(self) -> None:
        """Give the station the new packets, and let it transmit if the output is free."""
        while self._waiting:
            packet = self._waiting.popleft()
            self._station.send(packet.data)
            self._in_station.append(packet)
        if self._burst is None and not self._air_samples_left:
            burst = self._station.transmit()
            if len(burst):
                self._air_samples_left = self._air_length(len(burst))
                self._burst = burst
        self._report([])

    def _report(self, received: list[bytes]) -> None:
        """Tell of these packets, and of those that have left the station's queue."""
        station = self._station
        # Packets leave in order, and any that are given up on follow those that have arrived.
        left = [self._in_station.popleft() for _ in range(len(self._in_station) - station.pending)]
        arrived = len(left) - len(station.undelivered)
        station.undelivered.clear()
        with self._queue_lock:
            self._pending -= len(left)
        self._is_station_idle = station.is_idle

        has_changed = station.stats != self.stats or station.is_connected != self.is_connected
        if received or left or has_changed:
            self.stats = copy(station.stats)
            self.is_connected = station.is_connected
            self._on_events(StationEvents(received, left[:arrived], left[arrived:], self.stats))
