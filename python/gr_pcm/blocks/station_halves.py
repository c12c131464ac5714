"""The two blocks inside a `harq_station`: a sink that listens, and a source that talks.

No stream joins them, so two stations can feed each other without the cycle that GNU Radio forbids.
Nor does a radio's receiver ever wait for its transmitter.
"""

import queue
from collections.abc import Callable
from typing import Any

import pmt

from .._support.plurals import counted
from .block import Streams, log
from .burst_output import BurstOutput
from .drops import DroppingBlock
from .frame_block import FrameBlock
from .pdu import make_pdu, metadata_of, pdu_bytes
from .pdu_block import IN_PORT, OUT_PORT
from .station_driver import QueuedPacket, StationDriver

ACKNOWLEDGED_PORT = pmt.intern("acknowledged")
UNDELIVERED_PORT = pmt.intern("undelivered")
STATUS_PORT = pmt.intern("status")
OUTPUT_PORTS = OUT_PORT, ACKNOWLEDGED_PORT, UNDELIVERED_PORT, STATUS_PORT
WAKE_PORT = pmt.intern("wake")

_PROBLEM = pmt.intern("problem")
# The flowgraph can stop, and the station can answer, only between calls.
_MAX_SAMPLES_PER_CALL = 1 << 16
# A burst waits here whole, so that it does not break if the block is held up.
_BUFFER_SAMPLES = 1 << 20


class station_listener(FrameBlock):
    """Gives a station its input.

    Input: samples.

    Output: a message on `wake` when the station has a burst to send.

    Args:
        driver: Runs the station.
        warm_up: Compiles what the station needs.
        sample_type: The type of the samples.

    Attributes:
        has_ended: Whether the input has ended, or the block has failed.
    """

    def __init__(
        self, driver: StationDriver, warm_up: Callable[[], None], sample_type: type
    ) -> None:
        super().__init__([sample_type], [])
        self._driver = driver
        self._compile = warm_up
        self._max_frames_per_call = _MAX_SAMPLES_PER_CALL  # A frame is one sample.
        self.message_port_register_out(WAKE_PORT)

    def stop(self) -> bool:
        """Note whether the input has ended. GNU Radio calls this at each stop and each `lock`."""
        self.has_ended = self._detail.done()
        return super().stop()

    def _begin_run(self) -> None:
        super()._begin_run()
        self.has_ended = False

    def _warm_up(self) -> None:
        self._compile()

    def _process(self, inputs: Streams) -> Streams:
        samples = inputs[0].ravel()
        tags = self.get_tags_in_window(0, 0, len(samples))
        self._driver.hear(samples, tags, self.nitems_read(0) + len(samples))
        if self._driver.has_burst:
            self.message_port_pub(WAKE_PORT, pmt.PMT_T)
        return []


class station_talker(BurstOutput, DroppingBlock):
    """Gives a station its packets, keeps its time, and puts out its bursts and messages.

    Input: PDUs on `in`, and the listener's messages on `wake`.

    Output: samples until the listener's input ends, and the ports of a `harq_station`.

    Args:
        driver: Runs the station.
        listener: The other half.
        warm_up: Compiles what the station needs.
        **options: The arguments of `BurstOutput`.

    Attributes:
        warns_of_pending: Whether to log the packets that are left when the block stops.
    """

    _idle_milliseconds = 10
    warns_of_pending = True

    def __init__(
        self,
        driver: StationDriver,
        listener: station_listener,
        warm_up: Callable[[], None],
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self._driver = driver
        self._listener = listener
        self._compile = warm_up
        self.set_min_output_buffer(0, _BUFFER_SAMPLES)
        for port, handler in (IN_PORT, self._on_pdu), (WAKE_PORT, self._on_wake):
            self.message_port_register_in(port)
            self.set_msg_handler(port, handler)
        for port in OUTPUT_PORTS:
            self.message_port_register_out(port)

    def stop(self) -> bool:
        """Warn of packets that are left. GNU Radio calls this at each stop and each `lock`."""
        if self._driver.pending and self.warns_of_pending:
            pending = counted(self._driver.pending, "packet")
            log.warning("%s stopped with %s not yet acknowledged", self.alias(), pending)
        return True

    def air_length(self, burst_samples: int) -> int:
        """For how many samples a burst keeps the output busy, with its padding and its flush."""
        return self._padded_length(burst_samples) + self._flush_samples

    def publish_undelivered(self, packet: QueuedPacket, problem: str) -> None:
        """Give a packet back with its `problem`."""
        metadata = pmt.dict_add(packet.metadata, _PROBLEM, pmt.intern(problem))
        self.message_port_pub(UNDELIVERED_PORT, make_pdu(metadata, packet.data))

    def _on_pdu(self, message: Any) -> None:
        try:
            packet = QueuedPacket(pdu_bytes(message), metadata_of(message))
            self._driver.send(packet)
        except queue.Full as error:
            self._drop(error, "a packet")
            self.publish_undelivered(packet, "queue")
        except Exception as error:  # An exception here would kill the block.
            self._drop(error)

    def _on_wake(self, message: Any) -> None:
        """Do nothing. After any message, GNU Radio lets an idle block work at once."""

    def _warm_up(self) -> None:
        self._compile()

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        # The station must go on after the sender of its packets has finished.
        self.clear_finished()
        self._driver.keep_time()
        return super()._work(inputs, outputs)

    def _begin_next_burst(self, inputs: Streams) -> bool:
        burst = self._driver.take_burst()
        if burst is not None:
            self._begin_burst(burst)
        return burst is not None

    def _has_input_ended(self) -> bool:
        return self._listener.has_ended and not self._driver.has_burst
