"""A stream of samples to packets.

Each burst that the waveform detects waits twice: until its header's samples have arrived, and then,
once the header has told its length, until the payload's have.

A header can announce far more than follows it, and many headers can claim the same samples. So a
payload is decoded only if enough of it has arrived, and, where its samples have already been spent
on payloads that failed, only if its pilots show that it is there.
"""

import heapq
import math
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from .._support.integers import chunk_slices
from ..codec.code import Code
from ..codec.decoder import Decoder
from ..codec.stored import preset, preset_name_of
from ..dsp.sample_buffer import SampleBuffer
from ..packet.decoder_cache import DecoderCache
from ..packet.header import Header
from ..packet.payload import MAX_PAYLOAD_SYMBOLS, min_decodable_symbols, payload_symbols
from ..waveforms.interface import Demodulator, Detection, SymbolEstimates
from .burst import Burst
from .payload_passes import read_payload
from .profiles import profile_named
from .transmitter import Transmitter

# The stream is searched this many samples at a time, which stay in cache.
_CHUNK_SAMPLES = 1 << 16
# A doubtful payload is looked for in this many symbols, and then in four times as many, and so on.
_FIRST_PROBE_SYMBOLS = 2048
_PROBE_GROWTH = 4


class _AnnouncedPayload(NamedTuple):
    """A payload whose header has been read.

    Attributes:
        header: That header.
        decoder: The decoder that it names.
        header_estimates: What was measured of the burst when the header was read.
        wasted_before: The receiver's count of wasted samples when the header was read.
    """

    header: Header
    decoder: Decoder
    header_estimates: SymbolEstimates
    wasted_before: int


class _PendingBurst(NamedTuple):
    """A burst that waits for the stream to reach sample `end`, for its header or its `payload`."""

    detection: Detection
    end: int
    payload: _AnnouncedPayload | None = None


class Receiver:
    """Finds and decodes bursts in a stream of samples, however that is cut into pieces.

    It needs no knowledge of a burst's time, frequency, phase or gain. The search goes on inside a
    burst, so one that is cut short hides no other.

    Args:
        code: The code of the payloads, or None for the profile's own. A receiver whose code is a
            preset reads every other preset too.
        samples_per_symbol: The transmitter's, a whole number from 2 to 16.
        profile: The transmitter's kind of burst, which `gr-pcm profiles` lists.
        list_size: The decoder's list size, from 1 to 1,024.
        threads: How many cores share the codewords of a burst.

    Attributes:
        code: The code that the receiver was made with.

    Raises:
        ValueError: If an argument is of the wrong kind or out of range.

    Examples:
        >>> import numpy as np
        >>> from gr_pcm.modem import Receiver, Transmitter
        >>> samples = Transmitter().burst(b"hello")
        >>> samples *= np.exp(2j * np.pi * 0.005 * np.arange(len(samples)))
        >>> receiver = Receiver()
        >>> receiver.feed(samples[:1000])
        []
        >>> (burst,) = receiver.feed(samples[1000:])
        >>> burst.data, round(burst.frequency_offset, 4)
        (b'hello', 0.005)
    """

    def __init__(
        self,
        code: Code | None = None,
        samples_per_symbol: int = 4,
        *,
        profile: str = "standard",
        list_size: int = 32,
        threads: int = 1,
    ) -> None:
        self._profile = profile_named(profile)
        self.code = self._profile.code_or_own(code)
        self._decoders = DecoderCache(self.code, self._profile.header_format, list_size, threads)
        self._waveform = self._profile.waveform(samples_per_symbol)
        self._start_stream()

    @property
    def profile(self) -> str:
        """The name of the receiver's profile."""
        return self._profile.name

    @property
    def preamble_length(self) -> int:
        """How many samples a burst's preamble lasts."""
        return self._waveform.preamble_length

    def feed(self, samples: ArrayLike) -> list[Burst]:
        """Take the next samples of the stream.

        Args:
            samples: A flat array of complex samples, of any length. NaN and infinity count as 0.

        Returns:
            The bursts that end in these samples, good or not.

        Raises:
            ValueError: If the samples are not complex, or not a flat array.
        """
        stream = _checked_samples(samples)
        bursts = []
        for chunk in chunk_slices(len(stream), _CHUNK_SAMPLES):
            self._search(stream[chunk])
            bursts += self._read_pending(until=self._buffer.end)
            oldest_start = next(iter(self._pending), self._buffer.end)
            self._buffer.forget_before(min(self._detector.oldest_needed, oldest_start))
        return bursts

    def flush(self) -> list[Burst]:
        """End the stream. The next sample that is fed begins a new one, at position 0.

        Returns:
            The bursts that the stream's end cut short, decoded as far as that is possible.
        """
        self._search(np.zeros(self._detector.lookahead, np.complex64))
        bursts = self._read_pending(until=math.inf)
        self._start_stream()
        return bursts

    def _start_stream(self) -> None:
        self._detector = self._waveform.detector()
        self._buffer = SampleBuffer(start=self._detector.oldest_needed)
        # The bursts that wait, by their starts and in that order, and a heap of (end, start).
        self._pending: OrderedDict[int, _PendingBurst] = OrderedDict()
        self._ends: list[tuple[int, int]] = []
        self._wasted_samples = 0  # The total length of the bursts whose decoding has failed.
        self._echoes_until = -math.inf  # A detection that starts before this sample is an echo.

    def _search(self, samples: NDArray[np.complexfloating]) -> None:
        """Add samples to the stream, and let each burst that they reveal wait for its header."""
        self._buffer.extend(samples)
        for detection in self._detector.search(self._buffer):
            header_end = detection.start + self._waveform.samples_needed(0)
            self._wait_for(_PendingBurst(detection, header_end))

    def _wait_for(self, pending: _PendingBurst) -> None:
        self._pending[pending.detection.start] = pending
        heapq.heappush(self._ends, (pending.end, pending.detection.start))

    def _read_pending(self, until: float) -> list[Burst]:
        """Read the headers and payloads that end by sample `until`, in the order of their ends."""
        bursts = []
        while self._ends and self._ends[0][0] <= until:
            _, start = heapq.heappop(self._ends)
            pending = self._pending[start]
            if pending.payload is not None:
                bursts.append(self._read_payload(pending, pending.payload))
            elif start >= self._echoes_until:
                failure = self._read_header(pending)
                if failure is not None:
                    bursts.append(failure)
            if self._pending[start] is pending:  # It does not go on to wait for its payload.
                del self._pending[start]
        return bursts

    def _demodulator(self, detection: Detection, symbol_count: int) -> Demodulator:
        """A demodulator for a burst's header and this many symbols of its payload."""
        end = detection.start + self._waveform.samples_needed(symbol_count)
        return self._waveform.demodulator(self._buffer.between(detection.start, end), detection)

    def _read_header(self, pending: _PendingBurst) -> Burst | None:
        """Let a burst wait for its payload, or return a failure if its header rules that out."""
        for estimates in self._demodulator(pending.detection, 0).header_estimates():
            header = self._profile.header_format.decode(estimates.symbols, estimates.noise_var)
            if header is not None:
                break
        if header is None:
            return _unread_burst(estimates, "header", "its header is damaged")
        self._echoes_until = pending.detection.start + self._waveform.echo_window

        reason = header.why_unreadable()
        if reason is not None:
            return _unread_burst(estimates, "format", reason)
        decoder = self._decoders.decoder_for(header)
        if decoder is None:
            reason = self._decoders.explain_mismatch(header)
            return _unread_burst(estimates, "code", reason, header.sequence)
        symbol_count = payload_symbols(decoder.code, header.length)
        if header.length == 0 or symbol_count > MAX_PAYLOAD_SYMBOLS:
            reason = f"no burst of this code holds {header.length} bytes"
            return _unread_burst(estimates, "format", reason, header.sequence)

        payload = _AnnouncedPayload(header, decoder, estimates, self._wasted_samples)
        payload_end = pending.detection.start + self._waveform.samples_needed(symbol_count)
        self._wait_for(_PendingBurst(pending.detection, payload_end, payload))
        return None

    def _read_payload(self, pending: _PendingBurst, payload: _AnnouncedPayload) -> Burst:
        """Decode a payload whose samples have arrived, or never will."""
        code = payload.decoder.code
        if not self._is_worth_decoding(pending, payload):
            sequence = payload.header.sequence
            burst = _unread_burst(payload.header_estimates, "payload", "it was cut short", sequence)
            return replace(burst, preset=preset_name_of(code))
        symbol_count = payload_symbols(code, payload.header.length)
        demodulator = self._demodulator(pending.detection, symbol_count)
        burst = read_payload(demodulator, payload.header, payload.decoder, self._decoders)
        if not burst.ok:
            self._wasted_samples += pending.end - pending.detection.start
        return burst

    def _is_worth_decoding(self, pending: _PendingBurst, payload: _AnnouncedPayload) -> bool:
        """Whether enough of a payload may be there. The work is in proportion to what is."""
        start = pending.detection.start
        needed = min_decodable_symbols(payload.decoder.code, payload.header.length)
        if start + self._waveform.samples_needed(needed) > self._buffer.end:
            return False
        wasted_meanwhile = self._wasted_samples - payload.wasted_before
        if 2 * wasted_meanwhile < pending.end - start:
            return True

        symbol_count = payload_symbols(payload.decoder.code, payload.header.length)
        if symbol_count < _FIRST_PROBE_SYMBOLS:
            return True
        header_symbols = payload.header.symbols()
        return all(
            self._demodulator(pending.detection, count).lasts_for(header_symbols, count)
            for count in _probe_lengths(needed)
        )


def _probe_lengths(needed: int) -> Iterator[int]:
    """Ever longer beginnings of a payload, until they hold `needed` symbols."""
    count = _FIRST_PROBE_SYMBOLS
    yield count
    while count < needed:
        count = min(count * _PROBE_GROWTH, needed)
        yield count


def _unread_burst(
    estimates: SymbolEstimates, problem: str, reason: str, sequence: int | None = None
) -> Burst:
    """The report of a burst that the receiver gave up on before its payload."""
    return Burst(
        position=estimates.position,
        esn0_db=estimates.esn0_db,
        frequency_offset=estimates.frequency_offset,
        sequence=sequence,
        problem=problem,
        reason=reason,
    )


def _checked_samples(samples: ArrayLike) -> NDArray[np.complexfloating]:
    # NumPy makes an empty list an array of floats.
    kinds = "c" if np.size(samples) else "cf"
    stream = arguments.array("samples", samples, kinds, "complex numbers")
    if stream.ndim != 1:
        raise ValueError(f"samples must be a flat array, not one of shape {stream.shape}")
    return stream


def warm_up(code: Code, list_size: int, profile: str) -> None:
    """Compile all that a receiver of this code runs, so that it need not while samples wait."""
    codes = [code]
    if preset_name_of(code) is not None:
        codes.append(preset("k512-n512"))  # A receiver that follows presets may meet a shaped one.
    for payload_code in codes:
        burst = Transmitter(payload_code, profile=profile).burst(b"\0")
        Receiver(payload_code, profile=profile, list_size=1).feed(burst)
        # A silent frame fails, and so passes through every list size.
        silence = np.zeros(payload_code.n, payload_code.points.dtype)
        Decoder(payload_code, list_size).decode(silence, 1.0)
