"""The block that plots an OFDM receiver's estimate of the channel."""

from collections import deque
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from .drops import DroppingBlock
from .pdu import metadata_of, pdu_items

_CHANNEL_PORT = pmt.intern("channel")
_CARRIERS = pmt.intern("carriers")


class channel_meter(DroppingBlock):
    """Plots the channel that the latest OFDM burst met, for a flowgraph with a Qt window.

    One plot has the gain over the carriers and the time. The other has it over the carriers alone,
    at the burst's start and at its end.

    Input: the PDUs of a `burst_rx`'s port `channel`, on the port `channel`.

    Output: none.

    Attributes:
        dropped: How many messages were no such PDU.

    Examples:
        >>> import time
        >>> import gr_pcm.blocks
        >>> from gnuradio import blocks, gr
        >>> from gr_pcm.modem import Transmitter
        >>> source = blocks.vector_source_c(Transmitter(profile="ofdm").burst(b"hello"), True)
        >>> receiver = gr_pcm.blocks.burst_rx(profile="ofdm")
        >>> flowgraph, meter = gr.top_block(), gr_pcm.blocks.channel_meter()
        >>> flowgraph.connect(source, blocks.throttle(gr.sizeof_gr_complex, 1e5), receiver)
        >>> flowgraph.msg_connect(receiver, "channel", meter, "channel")
        >>> flowgraph.start()
        >>> while meter.gains is None:
        ...     time.sleep(0.01)
        >>> flowgraph.stop()
        >>> flowgraph.wait()
        >>> meter.gains.shape[1]  # The 56 carriers, and the empty one at the centre.
        57
    """

    def __init__(self) -> None:
        super().__init__([], [])
        self._latest: deque[NDArray[np.complex64]] = deque(maxlen=1)
        self.message_port_register_in(_CHANNEL_PORT)
        self.set_msg_handler(_CHANNEL_PORT, self._on_channel)

    @property
    def gains(self) -> NDArray[np.complex64] | None:
        """The latest estimate, of shape (OFDM symbols, carriers), or None before the first."""
        return self._latest[0] if self._latest else None

    def widget(self) -> Any:
        """Make a `QWidget` that shows the plots. Call this in Qt's thread, and keep the result."""
        from .channel_plots import ChannelPlots  # GNU Radio may have been installed without Qt.

        return ChannelPlots(self._latest)

    def _on_channel(self, message: Any) -> None:
        try:
            carriers = pmt.to_long(pmt.dict_ref(metadata_of(message), _CARRIERS, pmt.PMT_NIL))
            gains = pdu_items(message, np.complex64).reshape(-1, carriers)
        except Exception:  # An exception here would kill the block.
            gains = np.zeros((0, 0), np.complex64)
        if gains.any() and np.isfinite(gains).all():
            self._latest.append(gains)
        else:
            self._drop("it is not a receiver's estimate of the channel")
