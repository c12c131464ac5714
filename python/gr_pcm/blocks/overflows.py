"""Counting the overflows of a radio: the times that it has dropped samples."""

import math
from collections.abc import Iterable
from typing import Any

import pmt

# More than a driver and a flowgraph hold between them. A LimeSDR's alone holds 4,194,304.
MAX_HELD_SAMPLES = 5 << 20

_RADIO_KEYS = ("rx_time", "rx_freq", "rx_rate")
# The least lag is taken over this long, which hides the size of the driver's transfers.
_WINDOW_SECONDS = 1.0
# A lag that changes by less from one window to the next is no backlog being built or worked off.
_STEADY_SECONDS = 0.02
_MIN_LOSS_SECONDS = 0.1
# The fraction by which the radio's clock may be slower than the computer's.
_MAX_CLOCK_ERROR = 5e-4


class TaggedOverflows:
    """Counts the overflows that a driver reports.

    The sources of gr-uhd and gr-soapy tag their first sample, the first after an overflow, and the
    first after a change of tuning. The tags are `rx_freq`, `rx_rate`, and `rx_time` if the radio
    has a clock.

    Attributes:
        count: The overflows so far.
    """

    def __init__(self) -> None:
        self._tuning: dict[str, Any] = {}
        self.count = 0

    def add(self, tags: Iterable[Any]) -> None:
        """Look at the tags of the next samples."""
        tuning_by_offset: dict[int, dict[str, Any]] = {}
        for tag in tags:
            key = str(tag.key)
            if key in _RADIO_KEYS:
                tuning = tuning_by_offset.setdefault(tag.offset, {})
                if key != "rx_time":
                    tuning[key] = pmt.to_python(tag.value)

        for offset, tuning in sorted(tuning_by_offset.items()):
            is_retuned = any(self._tuning.get(key) != value for key, value in tuning.items())
            self._tuning.update(tuning)
            if offset > 0 and not is_retuned:
                self.count += 1


class TimedOverflows:
    """Finds overflows by the clock, for drivers that report none, such as a Pluto's or a LimeSDR's.

    The lag is the time that has passed, less the duration of the samples that have come. A busy
    receiver lags for a while, but only lost samples make it lag for good, or by more than a driver
    can hold. So a loss of 0.1 s or more is counted about 3 s after the receiver has caught up.

    Args:
        sample_rate: The radio's samples a second, or 0 for a stream that is not live.

    Attributes:
        count: The overflows so far. Several in quick succession count as one.
    """

    def __init__(self, sample_rate: float) -> None:
        self._sample_rate = sample_rate
        self.count = 0
        self.restart()

    def restart(self) -> None:
        """Forget the lag, because the stream has been stopped."""
        self._samples = 0
        self._window_end: float | None = None
        self._least_lag = math.inf  # In this window.
        self._previous_lag = math.inf  # The least in the window before.
        self._lossless_lag = math.inf  # What it would be with no loss since the last overflow.

    def add(self, samples: int, now: float) -> None:
        """Note that this many more samples have come by the time `now`, in seconds."""
        if not self._sample_rate:
            return
        self._samples += samples
        lag = now - self._samples / self._sample_rate
        self._least_lag = min(self._least_lag, lag)
        if self._window_end is not None and now < self._window_end:
            return
        self._judge(self._least_lag)
        self._window_end = now + _WINDOW_SECONDS
        self._least_lag = math.inf

    def _judge(self, lag: float) -> None:
        """Decide from a window's least lag whether samples have been lost."""
        drift = _MAX_CLOCK_ERROR * _WINDOW_SECONDS
        self._lossless_lag = min(self._lossless_lag + drift, lag)
        missing_seconds = lag - self._lossless_lag
        is_steady = abs(lag - self._previous_lag) < _STEADY_SECONDS
        is_lost_for_good = is_steady and missing_seconds > _MIN_LOSS_SECONDS
        if is_lost_for_good or missing_seconds * self._sample_rate > MAX_HELD_SAMPLES:
            self.count += 1
            self._lossless_lag = lag
        self._previous_lag = lag
