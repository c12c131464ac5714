"""The block that is one end of a rateless two-way link."""

import threading
from dataclasses import asdict
from typing import Any

import pmt
from gnuradio import gr

from .._support import arguments
from .._support.plurals import counted
from ..harq import Station, StationStats, warm_up
from .block import log
from .input_pauses import InputPauses
from .pdu import make_metadata, make_pdu
from .pdu_block import IN_PORT, OUT_PORT
from .profile_samples import sample_port, sample_type
from .station_driver import QueuedPacket, StationDriver, StationEvents
from .station_halves import (
    ACKNOWLEDGED_PORT,
    OUTPUT_PORTS,
    STATUS_PORT,
    WAKE_PORT,
    station_listener,
    station_talker,
)

_MAX_IDLE_RATE = 1e9
# Both halves of every station start at once, and only the first need do the work.
_WARM_UP_LOCK = threading.Lock()


class harq_station(gr.hier_block2):
    """One end of a two-way link that finds its own rate, and delivers each packet once, in order.

    It runs a `gr_pcm.harq.Station`. Two of them may feed each other in one flowgraph. The block
    goes on until it is stopped or its input ends, since the peer may always have more to send.

    Input: PDUs of 1 to 65,535 bytes on the message port `in`, and the complex samples that the
    station hears, which are also its clock. With an audio profile, both streams are of floats.

    Output: complex samples, as bursts with the tags of a `burst_tx`, and four message ports. `out`
    has the peer's packets. Each PDU from `in` comes back on `acknowledged` or on `undelivered`,
    where its metadata's `problem` is "queue" if the queue was full, and "link" if the station gave
    up on it. `status` has a dictionary of the `stats`, with `goodput`, `pending` and
    `is_connected`, whenever they change.

    Args:
        address: This station's address, from 0 to 2**32 - 1.
        peer: The address of the station at the other end.
        profile: The kind of burst, which `gr-pcm profiles` lists. The peer needs the same.
        samples_per_symbol: The sample rate over the symbol rate, any number from 2 to 2,000.
        max_queue: How many packets may be pending.
        idle_rate: The samples a second at which the station's clock runs while its input pauses
            between bursts, as that of a socket or of another station does. With 0 it stands still.
        length_tag: The key of the tag that gives a burst's length in samples, or "" for none.
        flush_samples: How many zeros follow each burst. A Soapy sink needs 131,072.
        fill_gaps: Put out zeros between bursts, for a sink that must not run dry.
        pad_samples: How many zeros to add at each end of a burst, as in `burst_tx`.
        length_multiple: Pad each burst to a multiple of this, as in `burst_tx`.
        **options: The keyword arguments of `gr_pcm.harq.Station`, such as `key`, `call_sign`,
            `max_burst_samples`, `frequency_offset`, and an audio profile's `sample_rate`.

    Examples:
        >>> import time
        >>> import gr_pcm.blocks
        >>> import pmt
        >>> from gnuradio import blocks, gr
        >>> near, far = gr_pcm.blocks.harq_station(1, 2), gr_pcm.blocks.harq_station(2, 1)
        >>> flowgraph, messages = gr.top_block(), blocks.message_debug()
        >>> flowgraph.connect(near, far, near)
        >>> flowgraph.msg_connect(far, "out", messages, "store")
        >>> near.send(b"hello")
        >>> flowgraph.start()
        >>> while not messages.num_messages():
        ...     time.sleep(0.01)
        >>> flowgraph.stop()
        >>> flowgraph.wait()
        >>> bytes(pmt.u8vector_elements(pmt.cdr(messages.get_message(0))))
        b'hello'
    """

    def __init__(
        self,
        address: int,
        peer: int,
        profile: str = "standard",
        samples_per_symbol: float = 4,
        max_queue: int = 1024,
        *,
        idle_rate: float = 1e6,
        length_tag: str = "packet_len",
        flush_samples: int = 0,
        fill_gaps: bool = False,
        pad_samples: int = 0,
        length_multiple: int = 1,
        **options: Any,
    ) -> None:
        samples = sample_port(profile)
        super().__init__("pcm_harq_station", samples, samples)
        self._station = Station(address, peer, profile, samples_per_symbol, max_queue, **options)
        self._list_size = options.get("list_size", 32)
        idle_rate = arguments.real("idle_rate", idle_rate, 0, _MAX_IDLE_RATE)
        pauses = InputPauses(idle_rate, str(length_tag))
        self._driver = StationDriver(
            self._station, max_queue, pauses, self._air_length, self._report
        )
        self._listener = station_listener(self._driver, self._warm_up, sample_type(profile))
        self._talker = station_talker(
            self._driver,
            self._listener,
            self._warm_up,
            sample_type=sample_type(profile),
            length_tag=length_tag,
            flush_samples=flush_samples,
            fill_gaps=fill_gaps,
            pad_samples=pad_samples,
            length_multiple=length_multiple,
        )
        self._talker.set_block_alias(self.alias() + f"_address_{address}")
        self._connect_halves()

    @property
    def stats(self) -> StationStats:
        """The station's counts, its rate and the Es/N0, as a `gr_pcm.harq.StationStats`."""
        return self._driver.stats

    @property
    def pending(self) -> int:
        """How many packets have been neither acknowledged nor given up on."""
        return self._driver.pending

    @property
    def is_idle(self) -> bool:
        """Whether nothing is pending, owed to the peer, half received or being transmitted."""
        return self._driver.is_idle

    @property
    def dropped(self) -> int:
        """How many messages were no PDU of 1 to 65,535 bytes, or found the queue full."""
        return self._talker.dropped

    @property
    def error(self) -> Exception | None:
        """The exception that ended the stream in this run, or None."""
        return self._listener.error or self._talker.error

    def send(self, data: bytes) -> None:
        """Queue a packet from Python, in any thread, as a PDU on `in` does.

        Args:
            data: 1 to 65,535 bytes.

        Raises:
            queue.Full: If `max_queue` packets are pending.
            ValueError: If the data is no such packet.
        """
        if not isinstance(data, bytes | bytearray):
            raise arguments.refusal("data", "bytes", data)
        self._driver.send(QueuedPacket(bytes(data), pmt.make_dict()))

    def noise_var(self, esn0_db: float) -> float:
        """Find how much noise gives this station's bursts a certain Es/N0.

        Args:
            esn0_db: The Es/N0 in dB, for a complex symbol.

        Returns:
            The mean squared magnitude of the noise on a sample, as `awgn_channel` takes it.
        """
        return self._station.noise_var(esn0_db)

    def summary(self) -> str:
        """Put the `stats` in words, for a Function Probe.

        Returns:
            One line with the rate, the Es/N0 and the goodput.
        """
        return self.stats.summary()

    def _connect_halves(self) -> None:
        self.connect(self, self._listener)
        self.connect(self._talker, self)
        self.msg_connect(self._listener, WAKE_PORT, self._talker, WAKE_PORT)
        self.message_port_register_hier_in(str(IN_PORT))
        self.msg_connect(self, IN_PORT, self._talker, IN_PORT)
        for port in OUTPUT_PORTS:
            self.message_port_register_hier_out(str(port))
            self.msg_connect(self._talker, port, self, port)

    def _warm_up(self) -> None:
        with _WARM_UP_LOCK:
            warm_up(self._station.profile, self._list_size)

    def _air_length(self, burst_samples: int) -> int:
        return self._talker.air_length(burst_samples)

    def _report(self, events: StationEvents) -> None:
        """Publish what has happened."""
        publish = self._talker.message_port_pub
        for data in events.received:
            publish(OUT_PORT, make_pdu(pmt.make_dict(), data))
        for packet in events.acknowledged:
            publish(ACKNOWLEDGED_PORT, make_pdu(packet.metadata, packet.data))
        for packet in events.undelivered:
            self._talker.publish_undelivered(packet, "link")
        if events.undelivered:
            packets = counted(len(events.undelivered), "packet")
            log.warning("%s could not deliver %s", self._talker.alias(), packets)

        status = asdict(events.stats) | {"goodput": events.stats.goodput, "pending": self.pending}
        is_connected = pmt.from_bool(self._driver.is_connected)
        message = pmt.dict_add(make_metadata(status), pmt.intern("is_connected"), is_connected)
        publish(STATUS_PORT, message)
