"""What the modem asks of any waveform.

A burst carries two sequences of complex symbols, each of mean energy 1: a header of a fixed
length, and a payload whose length the header tells. A waveform adds whatever it needs to get them
back, such as a preamble and pilots, and never learns what they mean.
"""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..dsp.arrays import Samples, Symbols
from ..dsp.peak_limiting import Clipping
from ..dsp.sample_buffer import SampleBuffer


class Detection(NamedTuple):
    """A burst that has been found in a stream, with first estimates of its time and frequency.

    Attributes:
        start: The number in the stream of the first sample that demodulation needs.
        instant: When the burst's first symbol arrives, in samples after `start`.
        frequency: The carrier frequency offset (CFO), in the waveform's own unit. If the spectrum
            is inverted, it is that of the samples' complex conjugate.
        is_inverted: Whether the spectrum is inverted, as it is when I and Q are swapped.
        is_certain: Whether only a burst can have caused it. If noise or another signal may have,
            it counts only with a good header.
    """

    start: int
    instant: float
    frequency: float
    is_inverted: bool = False
    is_certain: bool = True


class SymbolEstimates(NamedTuple):
    """Equalised symbols, and what was measured of their burst on the way.

    Attributes:
        symbols: An unbiased estimate of each symbol that was sent.
        noise_var: The variance of each estimate's error. One number stands for all of them where
            they are equal, which decodes faster than an array of the symbols' shape.
        esn0_db: The Es/N0 of all of the burst's known symbols, after equalisation. Under fading
            it is the mean.
        position: Where in the stream the burst begins, in samples.
        frequency_offset: The CFO in cycles a sample.
        is_still: Whether the channel has shown that it would suit `Waveform.with_few_pilots`.
        channel: For OFDM, the gain of each carrier in each symbol of the burst.
    """

    symbols: Symbols
    noise_var: float | NDArray[np.float32]
    esn0_db: float
    position: float
    frequency_offset: float
    is_still: bool = False
    channel: Symbols = np.empty((0, 0), np.complex64)


class Detector(Protocol):
    """Searches one stream for bursts, and remembers how far it has come."""

    @property
    def oldest_needed(self) -> int:
        """The number of the oldest sample that a later search, or a burst that it finds, needs."""

    @property
    def lookahead(self) -> int:
        """How many samples must follow the start of a burst before it can be found."""

    def search(self, buffer: SampleBuffer) -> list[Detection]:
        """Find the bursts that the samples added since the last search reveal."""


class Demodulator(Protocol):
    """Recovers the symbols of one burst. It may keep what it learns from call to call."""

    def header_estimates(self) -> Iterator[SymbolEstimates]:
        """Estimate the header's symbols in one way after another, the cheapest first."""

    def lasts_for(self, header: Symbols, symbol_count: int) -> bool:
        """Whether the burst is still on the air in the later part of this much of its payload.

        The work is in proportion to `symbol_count`, which is at least the waveform's
        `min_probe_symbols`. Only the samples for that much payload are needed, however long the
        header says that it is.
        """

    def payload_estimates(
        self, header: Symbols, symbol_count: int, known_payload: Symbols | None
    ) -> SymbolEstimates:
        """Estimate the payload's symbols, with those that have been decoded as further pilots.

        Args:
            header: The header's symbols, as they were sent.
            symbol_count: The length of the payload.
            known_payload: The payload as it was sent, with 0 for each symbol that is not known;
                or None if none is.
        """

    def try_harder(self) -> bool:
        """Make later estimates of the payload by a costlier method, or say that none is left."""


class Waveform(Protocol):
    """A way to send symbols as a burst of samples. It holds no state, and so can be shared."""

    @property
    def symbol_energy(self) -> float:
        """The sum of the samples' squared magnitudes for a symbol of energy 1, at a scale of 1."""

    @property
    def bandwidth(self) -> float:
        """The width of the signal's band around 0 Hz, in cycles a sample."""

    @property
    def clipping(self) -> Clipping:
        """How its peaks are best limited."""

    @property
    def preamble_length(self) -> int:
        """How many samples the preamble lasts."""

    @property
    def echo_window(self) -> int:
        """A detection within this many samples after a burst's own is an echo of that burst."""

    @property
    def min_probe_symbols(self) -> int:
        """The fewest symbols of a payload in which `Demodulator.lasts_for` can look for it."""

    @property
    def with_few_pilots(self) -> "Waveform":
        """The waveform for a still channel. Its bursts are the same up to the header's end."""

    def peak_amplitude(self, symbol_peak: float) -> float:
        """A bound on the samples' I and Q at a scale of 1, given one on those of the payload."""

    def modulate(self, header: Symbols, payload: Symbols, scale: float) -> Samples:
        """Make the samples of one burst, with their amplitude multiplied by `scale`."""

    def burst_length(self, payload_symbols: int) -> int:
        """How many samples `modulate` makes for a payload of this many symbols."""

    @property
    def tail_length(self) -> int:
        """Every burst ends in at least this many samples of silence."""

    def detector(self) -> Detector:
        """Make a detector for a new stream."""

    def samples_needed(self, payload_symbols: int) -> int:
        """How many samples from a detection's `start` hold the header and this much payload."""

    def demodulator(self, samples: Samples, detection: Detection) -> Demodulator:
        """Make a demodulator for a burst, given the samples from its detection's `start` on."""
