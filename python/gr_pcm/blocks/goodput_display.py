"""The block that plots a station's goodput under the capacity."""

import time
from collections import deque
from typing import Any, NamedTuple

import numpy as np
import pmt
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from .drops import DroppingBlock

_STATUS_PORT = pmt.intern("status")
_MAX_READINGS = 4096
_MAX_WINDOW = 1000
# A goodput belongs to one Es/N0 if that has stayed within so many dB while it was measured.
_STEADY_DB = 1.0


class GoodputReading(NamedTuple):
    """A station's goodput over its latest bursts.

    Attributes:
        time: When it was taken, in the seconds of `time.monotonic`.
        goodput: The payload bits that were acknowledged, over the complex symbols that were sent.
        capacity: The mean capacity over the same symbols, in the same unit.
        esn0_db: The Es/N0 at that time.
        is_steady: Whether all those bursts met about that Es/N0.
    """

    time: float
    goodput: float
    capacity: float
    esn0_db: float
    is_steady: bool


class _Counts(NamedTuple):
    bytes_acknowledged: int
    symbols_sent: float
    esn0_db: float


def capacity_at(esn0_db: ArrayLike) -> NDArray[np.float64]:
    """The capacity of the Gaussian channel, in bits a complex symbol."""
    return np.log2(1 + 10 ** (np.asarray(esn0_db) / 10))


class goodput_meter(DroppingBlock):
    """Plots a station's goodput under the capacity, for a flowgraph with a Qt window.

    One plot is against the time, and the other against the Es/N0.

    Input: the messages of a `harq_station`'s port `status`, on the port `status`.

    Output: none.

    Args:
        esn0_db: The channel's true Es/N0 in dB, or None for what the station's peer reports.
        window: Each goodput is over this many acknowledgements, from 1 to 1,000.
        seconds: How much of the past the plot against the time shows, from 1 to 3,600.

    Attributes:
        readings: The latest 4,096, each with its `time`, `goodput`, `capacity`, `esn0_db` and
            `is_steady`.
        dropped: How many messages were no station's status.

    Examples:
        >>> import time
        >>> import gr_pcm.blocks
        >>> from gnuradio import gr
        >>> near, far = gr_pcm.blocks.harq_station(1, 2), gr_pcm.blocks.harq_station(2, 1)
        >>> noise = gr_pcm.blocks.awgn_channel(near.noise_var(10), dtype="complex")
        >>> flowgraph, meter = gr.top_block(), gr_pcm.blocks.goodput_meter(10, window=2)
        >>> flowgraph.connect(near, noise, far, near)
        >>> flowgraph.msg_connect(near, "status", meter, "status")
        >>> for _ in range(100):
        ...     near.send(bytes(1000))
        >>> flowgraph.start()
        >>> while len(meter.readings) < 3:
        ...     time.sleep(0.01)
        >>> flowgraph.stop()
        >>> flowgraph.wait()
        >>> 1 < meter.readings[2].goodput < 5
        True
    """

    def __init__(
        self, esn0_db: float | None = None, *, window: int = 4, seconds: float = 60
    ) -> None:
        window = arguments.integer("window", window, 1, _MAX_WINDOW)
        self._seconds = arguments.real("seconds", seconds, 1, 3600)
        super().__init__([], [])
        self.set_esn0_db(esn0_db)
        self._counts: deque[_Counts] = deque(maxlen=window + 1)
        self.readings: deque[GoodputReading] = deque(maxlen=_MAX_READINGS)
        self.message_port_register_in(_STATUS_PORT)
        self.set_msg_handler(_STATUS_PORT, self._on_status)

    def set_esn0_db(self, esn0_db: float | None) -> None:
        """Say that the channel has changed.

        Args:
            esn0_db: Its Es/N0 in dB, from -200 to 200, or None for what the peer reports.
        """
        self._esn0_db = None if esn0_db is None else arguments.real("esn0_db", esn0_db, -200, 200)

    def widget(self) -> Any:
        """Make a `QWidget` that shows the plots. Call this in Qt's thread, and keep the result."""
        from .goodput_plots import GoodputPlots  # GNU Radio may have been installed without Qt.

        return GoodputPlots(self.readings, self._seconds)

    def _on_status(self, message: Any) -> None:
        try:
            self._add(pmt.to_python(message))
        except Exception:  # An exception here would kill the block.
            self._drop("it is not the status of a station")

    def _add(self, status: dict[str, Any]) -> None:
        """Take a reading if more bytes have been acknowledged."""
        acknowledged = status["bytes_acknowledged"]
        esn0_db = status.get("peer_esn0_db") if self._esn0_db is None else self._esn0_db
        is_news = not self._counts or acknowledged > self._counts[-1].bytes_acknowledged
        if esn0_db is None or not is_news:
            return
        self._counts.append(_Counts(acknowledged, status["symbols_sent"], esn0_db))
        if self._counts[-1].symbols_sent > self._counts[0].symbols_sent:
            self.readings.append(self._reading())

    def _reading(self) -> GoodputReading:
        acknowledged, symbols, esn0_db = np.array(self._counts).T
        goodput = 8 * np.ptp(acknowledged) / np.ptp(symbols)
        capacities = capacity_at(esn0_db)
        capacity = np.average((capacities[:-1] + capacities[1:]) / 2, weights=np.diff(symbols))
        is_steady = len(self._counts) == self._counts.maxlen and np.ptp(esn0_db) < _STEADY_DB
        return GoodputReading(
            time.monotonic(), float(goodput), float(capacity), float(esn0_db[-1]), bool(is_steady)
        )
