"""The Qt widget of `error_meter`."""

import math
from collections.abc import Sequence
from typing import Any

from PyQt5.QtCore import QRectF, Qt, QTimer
from PyQt5.QtGui import QColor, QPainter
from PyQt5.QtWidgets import QWidget

_REPAINT_MS = 100
COLOURS = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b"]
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ROW_HEIGHT = 1.7  # In lines of text.


class LogBars(QWidget):
    """Labelled bars for values from 10^-decades to 1. It reads `values` anew ten times a second."""

    def __init__(
        self, title: str, labels: Sequence[str], values: Sequence[float], decades: int
    ) -> None:
        super().__init__()
        self._title = title
        self._labels = labels
        self._values = values
        self._decades = decades
        self._row = round(_ROW_HEIGHT * self.fontMetrics().height())
        self._first_bar = self._row if title else 0
        self.setFixedHeight(self._first_bar + (len(labels) + 1) * self._row)
        self._label_width = max(map(self.fontMetrics().horizontalAdvance, labels)) + self._row
        self._value_width = self.fontMetrics().horizontalAdvance("8.8e-88") + self._row
        self.setMinimumWidth(self._label_width + self._value_width + 2 * self._row * decades)
        timer = QTimer(self)
        timer.timeout.connect(self.update)
        timer.start(_REPAINT_MS)

    def paintEvent(self, event: Any) -> None:
        """Draw the scale and the bars. Qt calls this."""
        width = self.width() - self._label_width - self._value_width
        area = QRectF(self._label_width, self._first_bar, width, len(self._labels) * self._row)
        painter = QPainter(self)
        self._draw_scale(painter, area)
        for index in range(len(self._labels)):
            self._draw_bar(painter, area, index)
        font = self.font()
        font.setBold(True)
        painter.setFont(font)
        painter.drawText(QRectF(0, 0, self.width(), self._first_bar), Qt.AlignCenter, self._title)
        painter.end()

    def _draw_scale(self, painter: QPainter, area: QRectF) -> None:
        painter.fillRect(area, self.palette().base())
        for power in range(-self._decades, 1):
            x = area.right() + area.width() * power / self._decades
            painter.fillRect(QRectF(x, area.top(), 1, area.height()), self.palette().mid())
            text = "10" + str(power).translate(_SUPERSCRIPTS) if power else "1"
            below = QRectF(x - self._row, area.bottom(), 2 * self._row, self._row)
            painter.drawText(below, Qt.AlignCenter, text)

    def _draw_bar(self, painter: QPainter, area: QRectF, index: int) -> None:
        value = self._values[index]
        top = area.top() + index * self._row
        gap = self._row / 5
        length = area.width() * bar_length(value, self._decades)
        bar = QRectF(area.left(), top + gap, length, self._row - 2 * gap)
        painter.fillRect(bar, QColor(COLOURS[index % len(COLOURS)]))

        left = QRectF(0, top, area.left() - 2 * gap, self._row)
        painter.drawText(left, Qt.AlignRight | Qt.AlignVCenter, self._labels[index])
        right = QRectF(area.right() + 2 * gap, top, self._value_width, self._row)
        text = "" if math.isnan(value) else f"{value:.1e}" if value else "0"
        painter.drawText(right, Qt.AlignLeft | Qt.AlignVCenter, text)


def bar_length(value: float, decades: int) -> float:
    """The share of the scale that a value fills, from 0 to 1."""
    return min(max(1 + math.log10(value) / decades, 0), 1) if value > 0 else 0
