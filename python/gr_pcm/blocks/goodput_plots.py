"""The Qt widget of `goodput_meter`."""

import time
from collections import deque

import numpy as np
import PyQt5.QtCore  # Matplotlib takes the Qt that has been imported.
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure

from .goodput_display import GoodputReading, capacity_at

_REDRAW_MS = 500
_CAPACITY_COLOUR = "#444444"
_GOODPUT_COLOUR = "#1f77b4"
_LATEST_COLOUR = "#ff7f0e"
# The plot against the Es/N0 shows at least this range, in dB.
_LOWEST_DB = 0.0
_HIGHEST_DB = 25.0


class GoodputPlots(FigureCanvasQTAgg):
    """The goodput and the capacity against the time and the Es/N0, drawn anew twice a second."""

    def __init__(self, readings: deque[GoodputReading], seconds: float) -> None:
        super().__init__(Figure(figsize=(10, 4.5)))
        self._readings = readings
        self._by_time, self._by_esn0 = self.figure.subplots(1, 2, sharey=True, width_ratios=[3, 2])
        self.figure.subplots_adjust(left=0.06, right=0.98, bottom=0.13, top=0.91, wspace=0.05)
        self._by_time.set(xlim=(-seconds, 0), xlabel="Time (s)", ylabel="Bits a complex symbol")
        self._by_esn0.set(xlabel="Es/N0 (dB)")
        self._title = self.figure.suptitle("Waiting for acknowledgements", fontweight="bold")

        (self._past_capacity,) = self._by_time.plot([], color=_CAPACITY_COLOUR)
        (self._past_goodput,) = self._by_time.plot([], color=_GOODPUT_COLOUR, linewidth=2.5)
        (self._capacity,) = self._by_esn0.plot([], color=_CAPACITY_COLOUR)
        (self._steady,) = self._by_esn0.plot([], ".", color=_GOODPUT_COLOUR)
        (self._latest,) = self._by_esn0.plot([], "o", color=_LATEST_COLOUR, markersize=9)
        self._by_esn0.legend(
            [self._capacity, self._steady, self._latest],
            ["Capacity, log₂(1 + Es/N0)", "Goodput, with all overhead", "Now"],
            loc="upper left",
        )
        for axes in self._by_time, self._by_esn0:
            axes.grid(alpha=0.3)
        self._show_range(_LOWEST_DB, _HIGHEST_DB)

        self.setMinimumSize(720, 400)
        timer = PyQt5.QtCore.QTimer(self)
        timer.timeout.connect(self._redraw)
        timer.start(_REDRAW_MS)

    def _show_range(self, lowest_db: float, highest_db: float) -> None:
        esn0_db = np.linspace(lowest_db - 1, highest_db + 1)
        self._capacity.set_data(esn0_db, capacity_at(esn0_db))
        self._by_esn0.set(xlim=(esn0_db[0], esn0_db[-1]), ylim=(0, capacity_at(esn0_db[-1])))

    def _redraw(self) -> None:
        readings = self._readings.copy()  # Another thread adds to them.
        if not readings:
            return
        times, goodput, capacity, esn0_db, steadiness = np.array(readings).T
        times -= time.monotonic()
        is_steady = steadiness.astype(bool)
        self._past_capacity.set_data(times, capacity)
        self._past_goodput.set_data(times, goodput)
        self._steady.set_data(esn0_db[is_steady], goodput[is_steady])
        self._latest.set_data(esn0_db[-1:], goodput[-1:])
        self._show_range(min(_LOWEST_DB, esn0_db.min()), max(_HIGHEST_DB, esn0_db.max()))

        self._title.set_text(
            f"Goodput {goodput[-1]:.2f} bits a symbol at {esn0_db[-1]:.1f} dB: "
            f"{goodput[-1] / capacity[-1]:.0%} of the capacity"
        )
        self.draw_idle()
