"""The block that sends packets as bursts, and its base."""

import math
import time
from collections import deque
from copy import copy
from typing import Any

import numpy as np
import pmt

from .._support import arguments
from ..codec.code import Code
from ..codec.stored import preset
from ..dsp.arrays import Samples
from ..modem import Transmitter
from ..packet.payload import checked_packet
from .block import WORK_DONE, Block, Streams, log
from .pdu import metadata_text, pdu_bytes

_PDUS_PORT = pmt.intern("pdus")
_MAX_QUEUE_LIMIT = 1 << 20
_MAX_FLUSH_SAMPLES = 1 << 30
# Zeros go out in pieces of this size, so that a new packet need not wait for them all.
_SILENCE = np.zeros(1 << 14, np.complex64)
_SECONDS_BETWEEN_WARNINGS = 5


class BurstSource(Block):
    """Puts out a tagged burst for each packet that a subclass's `_next_packet` gives.

    When there is none, up to `flush_samples` zeros follow the last burst.

    Attributes:
        transmitter: The `Transmitter` that makes the bursts.
        packets: How many bursts it has made.
    """

    def __init__(self, transmitter: Transmitter, length_tag: str, flush_samples: int = 0) -> None:
        super().__init__([], [np.complex64])
        if not isinstance(length_tag, str):
            raise arguments.refusal("length_tag", "text", length_tag)
        self._length_tag = length_tag
        self._flush_samples = arguments.integer(
            "flush_samples", flush_samples, 0, _MAX_FLUSH_SAMPLES
        )
        self._zeros_due = 0
        self._is_in_burst = False
        self.transmitter = transmitter
        self.packets = 0

    def _next_packet(self) -> bytes | None:
        """Return a packet, or None if there is none yet. Raising EOFError ends the stream."""
        raise NotImplementedError

    def _warm_up(self) -> None:
        Transmitter(self.transmitter.code).burst(b"\0")

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        offset = self.nitems_written(0)
        if not self._unsent:
            try:
                packet = self._next_packet()
            except EOFError:
                return WORK_DONE
            self._is_in_burst = packet is not None
            if packet is not None:
                self._begin_burst(packet, offset)
            elif self._zeros_due:
                self._begin_silence(offset)
        count = self._send(outputs)
        if self._is_in_burst and not self._unsent:
            self.add_item_tag(0, offset + count - 1, pmt.intern("tx_eob"), pmt.PMT_T)
        return count

    def _begin_burst(self, packet: bytes, offset: int) -> None:
        """Make a packet's burst, and tag its first sample, which goes out at `offset`."""
        samples = self.transmitter.burst(packet)
        self.packets += 1
        self._zeros_due = self._flush_samples
        self.add_item_tag(0, offset, pmt.intern("tx_sob"), pmt.PMT_T)
        self._begin(samples, offset)

    def _begin_silence(self, offset: int) -> None:
        """Make the next piece of the zeros that push a burst through a driver's buffers."""
        zeros = _SILENCE[: self._zeros_due]
        self._zeros_due -= len(zeros)
        self._begin(zeros, offset)

    def _begin(self, samples: Samples, offset: int) -> None:
        """Queue samples with their length tag. A sink that goes by it drops any that have none."""
        self._unsent = [samples]
        if self._length_tag:
            self.add_item_tag(0, offset, pmt.intern(self._length_tag), pmt.from_long(len(samples)))


class burst_tx(BurstSource):
    """Sends each packet as a burst of samples, for a radio and a `burst_rx` at the far end.

    Input: PDUs of 1 to 65,535 bytes, on the message port `pdus`. A PDU whose metadata has a
    preset's name as `tx_preset` is sent with that code.

    Output: complex samples, and by default nothing between bursts. A burst's first sample has the
    tags `tx_sob` and `length_tag`, and its last has `tx_eob`.

    Args:
        code: The code of the payloads. The default is the preset "paper".
        samples_per_symbol: A whole number from 2 to 16.
        peak: No sample's I or Q exceeds this.
        length_tag: The key of the tag that gives a burst's length in samples, or "" for none.
        max_queue: How many packets may wait to be sent, from 1 to 1,048,576.
        flush_samples: How many zeros follow a burst, up to 2**30, unless another packet comes
            first. They push it through a filter, or a driver that sends only full buffers. A HackRF
            needs 131,072, which also serves a LimeSDR or a Pluto.

    Attributes:
        packets: How many packets have been sent.
        dropped: How many messages were no such PDU, or found the queue full.

    Examples:
        >>> import gr_pcm.blocks
        >>> from gnuradio import blocks, gr, pdu
        >>> from gr_pcm.modem import Receiver
        >>> source = blocks.vector_source_b(list(b"hello"))
        >>> tagger = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, 5, "packet_len")
        >>> to_pdu = pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
        >>> transmitter = gr_pcm.blocks.burst_tx()
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
        >>> flowgraph.connect(source, tagger, to_pdu)
        >>> flowgraph.msg_connect(to_pdu, "pdus", transmitter, "pdus")
        >>> flowgraph.connect(transmitter, sink)
        >>> flowgraph.run()
        >>> [burst.data for burst in Receiver().feed(sink.data())]
        [b'hello']
    """

    def __init__(
        self,
        code: Code | None = None,
        samples_per_symbol: int = 4,
        *,
        peak: float = 0.7,
        length_tag: str = "packet_len",
        max_queue: int = 1024,
        flush_samples: int = 0,
    ) -> None:
        transmitter = Transmitter(code, samples_per_symbol, peak=peak)
        super().__init__(transmitter, length_tag, flush_samples)
        self._max_queue = arguments.integer("max_queue", max_queue, 1, _MAX_QUEUE_LIMIT)
        self._queue: deque[tuple[Code, bytes]] = deque()
        # This one sends nothing. It holds the code for packets that name no preset.
        self._default_transmitter = copy(self.transmitter)
        self._warned_at = -math.inf
        self.dropped = 0
        self.message_port_register_in(_PDUS_PORT)
        self.set_msg_handler(_PDUS_PORT, self._on_pdu)

    def noise_var(self, esn0_db: float) -> float:
        """Find how much noise gives the bursts of the block's own code a certain Es/N0.

        Args:
            esn0_db: The Es/N0 in dB, for a complex symbol.

        Returns:
            The mean squared magnitude of the noise on a sample, as `awgn_channel` takes it.
        """
        return self._default_transmitter.noise_var(esn0_db)

    def set_code(self, code: Code) -> None:
        """Change the code. Packets that are already waiting keep theirs.

        Args:
            code: The code for later packets, unless they name a preset.
        """
        self._default_transmitter.code = code

    def _on_pdu(self, message: Any) -> None:
        try:
            self._enqueue(message)
        except Exception as error:  # An exception here would kill the block.
            self._drop(error)

    def _enqueue(self, message: Any) -> None:
        if len(self._queue) >= self._max_queue:
            raise ValueError("packets come faster than they can be sent")
        packet = pdu_bytes(message)
        preset_name = metadata_text(message, "tx_preset")
        code = self._default_transmitter.code if preset_name is None else preset(preset_name)
        self._queue.append((code, checked_packet(code, packet)))

    def _drop(self, cause: Exception) -> None:
        self.dropped += 1
        if time.monotonic() > self._warned_at + _SECONDS_BETWEEN_WARNINGS:
            self._warned_at = time.monotonic()
            log.warning("%s dropped a message (%d so far): %s", self.alias(), self.dropped, cause)

    def _next_packet(self) -> bytes | None:
        # Once the sender has finished, an idle call ends the stream. So leave nothing behind.
        if not self._queue and self.nmsgs(_PDUS_PORT):
            self._on_pdu(self.delete_head_nowait(_PDUS_PORT))
        if not self._queue:
            return None
        code, packet = self._queue.popleft()
        if code is not self.transmitter.code:
            self.transmitter.code = code
        return packet
