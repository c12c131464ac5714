"""The Qt widget of `channel_meter`."""

from collections import deque

import numpy as np
import PyQt5.QtCore  # Matplotlib takes the Qt that has been imported.
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

_REDRAW_MS = 400
# The gains are shown over this range, in dB over their mean power.
_RANGE_DB = (-25, 10)


class ChannelPlots(FigureCanvasQTAgg):
    """The gain of each carrier in the latest burst, drawn anew when another has come."""

    def __init__(self, latest: deque[NDArray[np.complex64]]) -> None:
        super().__init__(Figure(figsize=(7, 5)))
        self._latest = latest
        self._shown: NDArray[np.complex64] | None = None
        (self._by_time, scale), (self._by_carrier, unused) = self.figure.subplots(
            2, 2, sharex="col", width_ratios=[30, 1], height_ratios=[3, 2]
        )
        unused.remove()
        self.figure.subplots_adjust(0.12, 0.11, 0.88, 0.92, wspace=0.04, hspace=0.08)
        self.figure.suptitle("The channel, as estimated from the latest burst", fontweight="bold")

        self._image = self._by_time.imshow([[np.nan]], aspect="auto", clim=_RANGE_DB)
        self.figure.colorbar(self._image, cax=scale, label="Gain (dB)")
        self._by_time.set(ylabel="OFDM symbol")
        (self._first,) = self._by_carrier.plot([], label="First symbol")
        (self._last,) = self._by_carrier.plot([], label="Last symbol")
        self._by_carrier.set(xlabel="Carrier", ylabel="Gain (dB)", ylim=_RANGE_DB)
        self._by_carrier.legend(loc="upper right", fontsize="small", ncols=2)
        self._by_carrier.grid(alpha=0.3)

        self.setMinimumSize(560, 400)
        timer = PyQt5.QtCore.QTimer(self)
        timer.timeout.connect(self._redraw)
        timer.start(_REDRAW_MS)

    def _redraw(self) -> None:
        if not self._latest or self._latest[0] is self._shown:
            return
        gains = self._shown = self._latest[0]
        power = np.abs(gains.astype(complex)) ** 2
        gains_db = 10 * np.log10(np.maximum(power / power.mean(), 1e-10))
        symbols, carriers = gains.shape
        self._image.set_data(gains_db)
        self._image.set_extent((-0.5, carriers - 0.5, symbols - 0.5, -0.5))
        self._by_carrier.set(xlim=(-0.5, carriers - 0.5))
        self._first.set_data(np.arange(carriers), gains_db[0])
        self._last.set_data(np.arange(carriers), gains_db[-1])
        self.draw_idle()
