"""A stream of samples to packets.

Each burst that the waveform detects waits twice: until its header's samples have arrived, and then,
once the header has told its length, until the payload's have.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from .._support.integers import chunk_slices
from ..codec.code import Code
from ..codec.decoder import Decoder
from ..codec.stored import preset, preset_name_of
from ..dsp.sample_buffer import SampleBuffer
from ..packet.decoder_cache import DecoderCache
from ..packet.header import VERSION, Header, decode_header
from ..packet.payload import MAX_PAYLOAD_SYMBOLS, PayloadDecoder, payload_symbols
from ..waveforms.interface import Demodulator, Detection, SymbolEstimates, Waveform
from ..waveforms.single_carrier.waveform import SingleCarrier
from .burst import Burst
from .transmitter import Transmitter

# The stream is searched this many samples at a time, which stay in cache.
_CHUNK_SAMPLES = 1 << 16
# How many times a payload may be estimated and decoded.
_MAX_PASSES = 4


@dataclass(eq=False)
class _PendingBurst:
    """A burst that waits for the stream to reach sample `end`.

    Its `header`, and the `decoder` which that names, are None until the header has been read.
    """

    detection: Detection
    end: int
    header: Header | None = None
    decoder: Decoder | None = None


class Receiver:
    """Finds and decodes bursts in a stream of samples, however that is cut into pieces.

    It needs no knowledge of a burst's time, frequency, phase or gain. The search goes on inside a
    burst, so one that is cut short hides no other.

    Args:
        code: The code of the payloads. The default is the preset "paper". A receiver whose code
            is a preset reads every other preset too.
        samples_per_symbol: The transmitter's, a whole number from 2 to 16.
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
        list_size: int = 32,
        threads: int = 1,
    ) -> None:
        self.code = preset("paper") if code is None else code
        self._decoders = DecoderCache(self.code, list_size, threads)
        self._waveform: Waveform = SingleCarrier(samples_per_symbol)
        self._start_stream()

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
            starts = [pending.detection.start for pending in self._pending]
            self._buffer.forget_before(min([self._detector.oldest_needed, *starts]))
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
        self._pending: list[_PendingBurst] = []
        self._echoes_until = -math.inf  # A detection that starts before this sample is an echo.

    def _search(self, samples: NDArray[np.complexfloating]) -> None:
        """Add samples to the stream, and let each burst that they reveal wait for its header."""
        self._buffer.extend(samples)
        for detection in self._detector.search(self._buffer):
            header_end = detection.start + self._waveform.samples_needed(0)
            self._pending.append(_PendingBurst(detection, header_end))

    def _read_pending(self, until: float) -> list[Burst]:
        """Read the headers and payloads that end by sample `until`, in the order of their ends."""
        bursts = []
        while self._pending:
            pending = min(self._pending, key=lambda burst: (burst.end, burst.detection.start))
            if pending.end > until:
                break
            self._pending.remove(pending)
            if pending.header is not None and pending.decoder is not None:
                demodulator = self._demodulator(pending)
                bursts.append(_read_payload(demodulator, pending.header, pending.decoder))
            elif pending.detection.start >= self._echoes_until:
                failure = self._read_header(pending)
                if failure is not None:
                    bursts.append(failure)
        return bursts

    def _demodulator(self, pending: _PendingBurst) -> Demodulator:
        samples = self._buffer.between(pending.detection.start, pending.end)
        return self._waveform.demodulator(samples, pending.detection)

    def _read_header(self, pending: _PendingBurst) -> Burst | None:
        """Let a burst wait for its payload, or return a failure if its header rules that out."""
        for estimates in self._demodulator(pending).header_estimates():
            header = decode_header(estimates.symbols, estimates.noise_var)
            if header is not None:
                break
        if header is None:
            return _unread_burst(estimates, "header", "its header is damaged")
        self._echoes_until = pending.detection.start + self._waveform.echo_window

        if header.version != VERSION:
            reason = f"its format is version {header.version}, and this gr-pcm reads {VERSION}"
            return _unread_burst(estimates, "format", reason)
        decoder = self._decoders.decoder_for(header)
        if decoder is None:
            reason = self._decoders.explain_mismatch(header)
            return _unread_burst(estimates, "code", reason, header.sequence)
        symbol_count = payload_symbols(decoder.code, header.length)
        if header.length == 0 or symbol_count > MAX_PAYLOAD_SYMBOLS:
            reason = f"no burst of this code holds {header.length} bytes"
            return _unread_burst(estimates, "format", reason, header.sequence)

        payload_end = pending.detection.start + self._waveform.samples_needed(symbol_count)
        self._pending.append(_PendingBurst(pending.detection, payload_end, header, decoder))
        return None


def _read_payload(demodulator: Demodulator, header: Header, decoder: Decoder) -> Burst:
    """Decode a payload. Codewords that pass their CRC become pilots for another try at the rest."""
    payload = PayloadDecoder(decoder, header)
    header_symbols = header.symbols()
    symbol_count = payload_symbols(decoder.code, header.length)
    known_payload = None
    for _ in range(_MAX_PASSES):
        estimates = demodulator.payload_estimates(header_symbols, symbol_count, known_payload)
        newly_decoded = payload.decode(estimates.symbols, estimates.noise_var)
        if newly_decoded == 0 or payload.undecoded == 0:
            break
        known_payload = payload.known_symbols()

    data, crc_ok = payload.packet()
    burst = Burst(
        position=estimates.position,
        esn0_db=estimates.esn0_db,
        frequency_offset=estimates.frequency_offset,
        sequence=header.sequence,
        data=data,
        symbols=estimates.symbols,
        preset=preset_name_of(decoder.code),
    )
    if crc_ok:
        return burst
    reason = f"its CRC-32 fails, and so do {payload.undecoded} of its {payload.codewords} codewords"
    return replace(burst, problem="payload", reason=reason)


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


def warm_up(code: Code, list_size: int) -> None:
    """Compile all that a receiver of this code runs, so that it need not while samples wait."""
    codes = [code]
    if preset_name_of(code) is not None:
        codes.append(preset("k512-n512"))  # A receiver that follows presets may meet a shaped one.
    for payload_code in codes:
        Receiver(payload_code, list_size=1).feed(Transmitter(payload_code).burst(b"\0"))
        # A silent frame fails, and so passes through every list size.
        silence = np.zeros(payload_code.n, payload_code.points.dtype)
        Decoder(payload_code, list_size).decode(silence, 1.0)
