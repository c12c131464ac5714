"""The burst modem's blocks."""

import time
from collections import deque
from copy import copy
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from .._support import arguments
from ..codec.code import Code
from ..codec.stored import preset
from ..modem import Burst, Receiver, ReceiverStats, Transmitter
from ..modem.receiver import warm_up
from ..packet.payload import checked_packet
from .block import WORK_DONE, Block, Streams, log
from .frame_block import FrameBlock
from .pdu import bytes_of, metadata_of, pdu_of, text_in

_PDUS, _FAILED, _SYMBOLS = map(pmt.intern, ("pdus", "failed", "symbols"))
_MOST_PLOTTED = 4096
_WARNING_SECONDS = 5
# In one call, after which the flowgraph can stop.
_MOST_SAMPLES = 1 << 18


class BurstSource(Block):
    """Puts out a tagged burst for each packet that `_next_packet` gives."""

    def __init__(self, transmitter: Transmitter, length_tag: str) -> None:
        super().__init__([], [np.complex64])
        if not isinstance(length_tag, str):
            raise arguments.refusal("length_tag", "text", length_tag)
        self.transmitter, self._length_tag = transmitter, length_tag
        self.packets = 0

    def _next_packet(self) -> bytes | None:
        """None if there is none yet. EOFError ends the stream."""
        raise NotImplementedError

    def _warm_up(self) -> None:
        Transmitter(self.transmitter.code).burst(b"\0")

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        first = self.nitems_written(0)
        if not self._unsent:
            try:
                packet = self._next_packet()
            except EOFError:
                return WORK_DONE
            if packet is None:
                return 0
            self._unsent = [self.transmitter.burst(packet)]
            self.packets += 1
            self.add_item_tag(0, first, pmt.intern("tx_sob"), pmt.PMT_T)
            if self._length_tag:
                length = pmt.from_long(len(self._unsent[0]))
                self.add_item_tag(0, first, pmt.intern(self._length_tag), length)
        count = self._send(outputs)
        if not self._unsent:
            self.add_item_tag(0, first + count - 1, pmt.intern("tx_eob"), pmt.PMT_T)
        return count


class burst_tx(BurstSource):
    """PDUs of 1 to 65,535 bytes on the port `pdus` -> bursts of complex samples.

    A burst has the tags tx_sob, tx_eob and `length_tag`. `packets` counts those sent, and `dropped`
    the messages that were no such PDU or found `max_queue` others waiting. A PDU with a preset's
    name as `tx_preset` in its metadata is sent with that code.
    """

    def __init__(
        self,
        code: Code | None = None,
        samples_per_symbol: int = 4,
        *,
        peak: float = 0.7,
        length_tag: str = "packet_len",
        max_queue: int = 1024,
    ) -> None:
        super().__init__(Transmitter(code, samples_per_symbol, peak=peak), length_tag)
        self._max_queue = arguments.integer("max_queue", max_queue, 1, 1 << 20)
        self._queue: deque[tuple[Code, bytes]] = deque()
        self._default = copy(self.transmitter)  # For packets that name no preset.
        self.dropped, self._warned_at = 0, -np.inf
        self.message_port_register_in(_PDUS)
        self.set_msg_handler(_PDUS, self._on_pdu)

    def noise_var(self, esn0_db: float) -> float:
        """The variance of noise on each sample that gives these bursts this Es/N0."""
        return self._default.noise_var(esn0_db)

    def set_code(self, code: Code) -> None:
        """For the packets that arrive from now on."""
        self._default.code = code

    def _on_pdu(self, message: Any) -> None:
        try:
            if len(self._queue) >= self._max_queue:
                raise ValueError("packets come faster than they can be sent")
            packet, name = bytes_of(message), text_in(message, "tx_preset")
            code = self._default.code if name is None else preset(name)
            self._queue.append((code, checked_packet(code, packet)))
        except Exception as error:  # An exception here would kill the block.
            self.dropped += 1
            if time.monotonic() > self._warned_at + _WARNING_SECONDS:
                self._warned_at = time.monotonic()
                log.warning(
                    "%s dropped a message (%d so far): %s", self.alias(), self.dropped, error
                )

    def _next_packet(self) -> bytes | None:
        # Once the sender has finished, an idle call ends the stream. So leave nothing behind.
        if not self._queue and self.nmsgs(_PDUS):
            self._on_pdu(self.delete_head_nowait(_PDUS))
        if not self._queue:
            return None
        code, packet = self._queue.popleft()
        if code is not self.transmitter.code:
            self.transmitter.code = code
        return packet


class burst_rx(FrameBlock):
    """Complex samples -> PDUs on the ports `pdus`, `failed` and `symbols`.

    `reception` counts the packets, the losses and the radio's overflows.
    """

    def __init__(
        self,
        code: Code | None = None,
        samples_per_symbol: int = 4,
        *,
        list_size: int = 32,
        threads: int = 1,
    ) -> None:
        self._receiver = Receiver(code, samples_per_symbol, list_size=list_size, threads=threads)
        super().__init__([np.complex64], 1, [], 1)
        self._list_size, self._most_frames = list_size, _MOST_SAMPLES
        self.reception = ReceiverStats()
        self._warned_of: set[str] = set()
        for port in _PDUS, _FAILED, _SYMBOLS:
            self.message_port_register_out(port)

    def summary(self) -> str:
        """The counts in words, for a Function Probe."""
        return self.reception.summary()

    def stop(self) -> bool:
        """Count a burst that the stream ended inside. Other blocks may be gone by now."""
        if self._buffers.done() and self.error is None:  # `lock` stops a block too.
            try:
                self._deliver(self._receiver.flush())
            except Exception as error:
                self._fail(error)
        return super().stop()

    def _warm_up(self) -> None:
        warm_up(self._receiver.code, self._list_size)

    def _process(self, *frames: NDArray[np.complex64]) -> Streams:
        # A radio's source sets the time at its first sample, and again after each overflow.
        times = self.get_tags_in_window(0, 0, len(frames[0]), pmt.intern("rx_time"))
        self.reception.overflows += sum(tag.offset > 0 for tag in times)
        self._deliver(self._receiver.feed(frames[0].ravel()))
        return []

    def _deliver(self, bursts: list[Burst]) -> None:
        for burst in bursts:
            self.reception.add(burst)
            if burst.problem in {"code", "format"} - self._warned_of:
                self._warned_of.add(burst.problem)
                log.warning("%s cannot read a burst: %s", self.alias(), burst.reason)
            self._publish(burst)

    def _publish(self, burst: Burst) -> None:
        names = "esn0_db", "frequency_offset", "position", "sequence", "problem", "preset"
        metadata = metadata_of({name: getattr(burst, name) for name in names})
        self.message_port_pub(_PDUS if burst.ok else _FAILED, pdu_of(metadata, burst.data))
        if len(burst.symbols) and not pmt.is_null(self.message_subscribers(_SYMBOLS)):
            self.message_port_pub(_SYMBOLS, pdu_of(metadata, burst.symbols[:_MOST_PLOTTED]))
