"""Which channel to code the next burst for, from the peer's reports.

Too high a rate wastes nothing, since relief makes up for it, but it delays the data. Too low a rate
wastes the difference. So the forecast is hopeful while few bursts wait for relief, and ever more
careful as their chain grows.
"""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from .quality import Quality

_HISTORY = 16
# The channel counts as steady if half of the last few reports differ from the one before by less
# than this. A steady channel may still step.
_STEADY_DB = 0.75
_RECENT_CHANGES = 7
# On a steady channel, up to this many reports are averaged, if they are this near to the latest.
_AVERAGED = 4
_SAME_LEVEL_DB = 0.5
# For each number of kept bursts: how many deviations of its error are added to the forecast, and
# how many decibels are then taken off.
_OPTIMISM = (1.1, 1.1, 1.0, 0.8, 0.6, 0.2, -0.3, -1.0, -2.0)
_SAFETY_DB = (0.0, 0.0, 0.0, 0.1, 0.2, 0.4, 0.8, 1.5, 3.0)
# With nothing to send after a brief burst, a delay costs more than a low rate does.
_LAST_OPTIMISM = -0.5


class Forecast:
    """Remembers the peer's latest reports, and predicts the next.

    Attributes:
        latest: The latest report, or None before the first.
    """

    def __init__(self) -> None:
        self.latest: Quality | None = None
        self._reports: deque[Quality] = deque(maxlen=_HISTORY)

    def add(self, quality: Quality) -> None:
        """Take the report of one more burst."""
        self.latest = quality
        self._reports.append(quality)

    def target(self, kept: int, *, is_last: bool = False) -> Quality:
        """The channel to code for. There must have been a report.

        Args:
            kept: How many earlier bursts the peer still keeps undecoded.
            is_last: Whether the burst is brief, and holds all that there is to send.
        """
        esn0_db, spread_db = np.array(self._reports).T
        mean_db, deviation_db = _expected_db(esn0_db)
        kept = min(kept, len(_OPTIMISM) - 1)
        optimism = min(_OPTIMISM[kept], _LAST_OPTIMISM) if is_last else _OPTIMISM[kept]
        target_db = mean_db + optimism * deviation_db - _SAFETY_DB[kept]
        return Quality(target_db, float(np.median(spread_db[-_AVERAGED + 1 :])))


def _expected_db(history: NDArray[np.float64]) -> tuple[float, float]:
    """The next value of a series in dB, and the standard deviation of that guess."""
    changes = abs(np.diff(history))
    if len(changes) < 3 or np.median(changes[-_RECENT_CHANGES:]) < _STEADY_DB:
        recent = history[-_AVERAGED:]
        return float(recent[abs(recent - history[-1]) < _SAME_LEVEL_DB].mean()), 0.0
    # This is a first-order autoregression, with the correlation that the changes imply.
    variance = history.var()
    correlation = np.clip(1 - np.mean(changes**2) / (2 * variance), 0, 1)
    expected = history.mean() + correlation * (history[-1] - history.mean())
    return float(expected), float(np.sqrt(variance * (1 - correlation**2)))
