"""Times by a radio's clock, as the tags `tx_time` and `rx_time` hold them."""

import bisect
import math
from collections import deque
from collections.abc import Iterable
from typing import Any, NamedTuple

import pmt

TX_TIME = pmt.intern("tx_time")
RX_TIME = pmt.intern("rx_time")
_RX_RATE = pmt.intern("rx_rate")

_MAX_SECONDS = 1 << 62
# So many of the latest time tags are kept, for the bursts that have begun and not yet ended.
_MAX_REFERENCES = 1 << 14
# A radio may settle this close to the rate that it was asked for. Further off, a resampler is to
# blame, since it passes `rx_rate` on as it is.
_RATE_TOLERANCE = 0.01


class Timestamp(NamedTuple):
    """A time, in two parts since one float of Unix time cannot tell two samples apart.

    Attributes:
        seconds: The whole seconds.
        fraction: The rest, from 0 up to 1.
    """

    seconds: int
    fraction: float

    @classmethod
    def from_pmt(cls, value: Any) -> "Timestamp":
        """Read a number of seconds, or a tuple or pair of two that add up to it.

        Raises:
            ValueError: If the value is none of these, or is negative or not finite.
        """
        if pmt.is_tuple(value) and pmt.length(value) == 2:
            parts = [pmt.tuple_ref(value, 0), pmt.tuple_ref(value, 1)]
        elif pmt.is_pair(value):
            parts = [pmt.car(value), pmt.cdr(value)]
        else:
            parts = [value]
        time = cls(0, 0.0)
        for part in parts:
            time = time.plus(_seconds(part))
        return time

    def plus(self, seconds: float) -> "Timestamp":
        """The time so much later, or earlier if `seconds` is negative."""
        whole = math.floor(seconds)
        carry, fraction = divmod(self.fraction + (seconds - whole), 1)
        return Timestamp(self.seconds + whole + int(carry), fraction)

    def to_pmt(self) -> Any:
        """The tuple of a uint64 and a double that gr-uhd and gr-soapy use."""
        return pmt.make_tuple(pmt.from_uint64(self.seconds), pmt.from_double(self.fraction))


def _seconds(value: Any) -> float:
    """One part of a time. A whole number stays one, and so stays exact."""
    seconds = _real_number(value)
    if not 0 <= seconds < _MAX_SECONDS:
        raise ValueError(
            "a time must be seconds from 0 up, or a tuple of whole seconds and their fraction"
        )
    return seconds


def _real_number(value: Any) -> float:
    """The number in a pmt, or NaN if it holds no real one."""
    is_number = pmt.is_integer(value) or pmt.is_uint64(value) or pmt.is_real(value)
    return pmt.to_python(value) if is_number else math.nan


class _Reference(NamedTuple):
    """From the sample at `position` on, this is the time and the rate, where they are known."""

    position: int
    time: Timestamp | None
    rate: float

    def time_at(self, position: int) -> Timestamp | None:
        """The time of another sample, if no sample between the two is missing."""
        if self.time is None or not self.rate:
            return None
        return self.time.plus((position - self.position) / self.rate)


class SampleClock:
    """Tells the time of any recent sample, from a source's tags `rx_time` and `rx_rate`.

    A source tags its first sample, and the first after each overflow or change of tuning.

    Args:
        sample_rate: The samples a second, or 0 to go by the tags alone.
    """

    def __init__(self, sample_rate: float) -> None:
        self._sample_rate = sample_rate
        self.restart()

    def restart(self) -> None:
        """Begin a new stream, whose first sample has the position 0."""
        self._position = 0
        self._references = deque([_Reference(0, None, self._sample_rate)], _MAX_REFERENCES)

    def lose_time(self) -> None:
        """Note that samples may be missing here, so that the time is unknown until its next tag."""
        self._references.append(_Reference(self._position, None, self._references[-1].rate))

    def add(self, tags: Iterable[Any], first_offset: int, sample_count: int) -> None:
        """Take the tags of the next samples, the first of which has this offset."""
        for tag in sorted(tags, key=lambda tag: tag.offset):
            position = self._position + tag.offset - first_offset
            if pmt.eq(tag.key, RX_TIME):
                self._set_time(position, tag.value)
            elif pmt.eq(tag.key, _RX_RATE):
                self._set_rate(position, _real_number(tag.value))
        self._position += sample_count

    def time_of(self, position: int, as_of: int) -> Timestamp | None:
        """The time of the sample at `position`, by the last tag at or before the sample `as_of`."""
        count = bisect.bisect_right(self._references, as_of, key=lambda one: one.position)
        time = self._references[count - 1].time_at(position) if count else None
        if time is not None and time.seconds < 0:
            return Timestamp(0, 0.0)  # The burst began before the clock did.
        return time

    def _set_time(self, position: int, value: Any) -> None:
        try:
            time = Timestamp.from_pmt(value)
        except ValueError:
            time = None
        self._references.append(_Reference(position, time, self._references[-1].rate))

    def _set_rate(self, position: int, rate: float) -> None:
        if not 1 <= rate < math.inf:
            return
        if self._sample_rate and not math.isclose(rate, self._sample_rate, rel_tol=_RATE_TOLERANCE):
            return
        last = self._references[-1]
        if last.rate and last.position < position:
            self._references.append(_Reference(position, last.time_at(position), rate))
        else:
            self._references[-1] = last._replace(rate=rate)
