"""A stream of samples to packets."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._support import arguments
from ..codec.code import Code
from ..codec.decoder import Decoder
from ..codec.stored import preset, preset_name_of
from .backlog import Backlog
from .decoders import Decoders
from .demodulation import Burst, read_header, read_payload
from .detection import AFTER, BEFORE, Sighting, sightings
from .header import VERSION, Header
from .layout import MAX_PAYLOAD_SYMBOLS, burst_symbols
from .payload import payload_symbols
from .pulse import REACH, Pulse, Samples
from .synchroniser import PAST
from .transmitter import Transmitter

# The stream is searched this many samples at a time, which stay in cache.
_PIECE = 1 << 16
# Symbols kept before a burst.
_LEAD = max(BEFORE, PAST + REACH + 2)


class _Waiting(NamedTuple):
    """A burst whose header, or with that its payload, lies in samples `start` to `end`."""

    end: int
    start: int
    sighting: Sighting  # Counted from `start`.
    payload: tuple[Header, Decoder] | None = None


class Receiver:
    """Finds and decodes bursts in a stream, however that is cut into pieces.

    The search goes on inside a burst, so one that is cut short hides no other. The arguments are
    as for `Transmitter` and `Decoder`. If its code is a preset, it reads every other preset too.
    """

    def __init__(
        self,
        code: Code | None = None,
        samples_per_symbol: int = 4,
        *,
        list_size: int = 32,
        threads: int = 1,
    ) -> None:
        self.code = preset("paper") if code is None else code
        self._decoders, self._pulse = (
            Decoders(self.code, list_size, threads),
            Pulse(samples_per_symbol),
        )
        self._restart()

    def feed(self, samples: ArrayLike) -> list[Burst]:
        """The bursts that end in these next samples, good or not. NaN and infinity count as 0."""
        given = arguments.array(
            "samples", samples, "c" if np.size(samples) else "cf", "complex numbers"
        )
        if given.ndim != 1:
            raise ValueError(f"samples must be a flat array, not one of shape {given.shape}")
        bursts = []
        for first in range(0, len(given), _PIECE):
            self._backlog.extend(given[first : first + _PIECE])
            self._search()
            bursts += self._read(until=self._backlog.end)
            oldest = min((one.start for one in self._waiting), default=self._backlog.end)
            self._backlog.forget_before(min(oldest, self._search_start()))
        return bursts

    def flush(self) -> list[Burst]:
        """End the stream, and give what comes of the bursts that it cut short."""
        self._backlog.extend(np.zeros(AFTER * self._pulse.sps, np.complex64))
        self._search()
        bursts = self._read(until=np.inf)
        self._restart()
        return bursts

    def _restart(self) -> None:
        self._searched = -2 * REACH  # In half symbols. A stream may begin inside the first pulse.
        self._backlog = Backlog(-self._search_start())
        self._waiting: list[_Waiting] = []
        self._header_end = -np.inf

    def _search_start(self) -> int:
        return (self._searched // 2 - _LEAD - 1) * self._pulse.sps

    def _search(self) -> None:
        sps, start = self._pulse.sps, self._search_start()
        count = 2 * (self._backlog.end // sps - AFTER) - self._searched
        if count <= 0:
            return
        samples = self._backlog.between(start, self._backlog.end)
        for found in sightings(self._pulse, samples, self._searched * sps / 2 - start, count):
            # Rounding leaves no trace of where the stream was cut.
            lead = int(round(found.instant, 4)) - _LEAD * sps
            own = found._replace(instant=round(found.instant - lead, 4))
            self._waiting.append(_Waiting(start + lead + self._span(0), start + lead, own))
        self._searched += count

    def _span(self, payload: int) -> int:
        """To the end of the last pulse, on a clock that is up to 240 ppm slow."""
        symbols = burst_symbols(payload)
        return (_LEAD + symbols - 1 + symbols // 4096 + REACH) * self._pulse.sps

    def _read(self, until: float) -> list[Burst]:
        bursts = []
        burst: Burst | None
        while self._waiting and (first := min(self._waiting, key=lambda one: one[:2])).end <= until:
            self._waiting.remove(first)
            samples = self._backlog.between(first.start, first.end)
            if first.payload:
                burst = read_payload(self._pulse, samples, first.sighting, *first.payload)
            elif not (burst := self._after_header(first, samples)):
                continue
            bursts.append(replace(burst, position=first.start + burst.position))
        return bursts

    def _after_header(self, waiting: _Waiting, samples: Samples) -> Burst | None:
        """A failure; or None, and then the burst waits for its payload."""
        if waiting.end < self._header_end + 2 * PAST * self._pulse.sps:
            return None  # An echo of the last one.
        header, burst = read_header(self._pulse, samples, waiting.sighting)
        if header is None:
            return replace(burst, problem="header", reason="its header is damaged")
        self._header_end = waiting.end
        if header.version != VERSION:
            reason = f"its format is version {header.version}, and this gr-pcm reads {VERSION}"
            return replace(burst, sequence=None, problem="format", reason=reason)
        if (decoder := self._decoders.named_by(header)) is None:
            return replace(burst, problem="code", reason=self._decoders.mismatch(header))
        payload = payload_symbols(decoder.code, header.length)
        if header.length == 0 or payload > MAX_PAYLOAD_SYMBOLS:
            reason = f"no burst of this code holds {header.length} bytes"
            return replace(burst, problem="format", reason=reason)
        self._waiting.append(
            waiting._replace(end=waiting.start + self._span(payload), payload=(header, decoder))
        )
        return None


def warm_up(code: Code, list_size: int) -> None:
    """Compile all that a receiver runs, so that it need not while samples wait.

    One that follows presets may meet a shaped one.
    """
    for one in [code, preset("k512-n512")] if preset_name_of(code) else [code]:
        Receiver(one, list_size=1).feed(Transmitter(one).burst(b"\0"))
        # A silent frame fails, and so passes through every list size.
        Decoder(one, list_size).decode(np.zeros(one.n, one.points.dtype), 1.0)
