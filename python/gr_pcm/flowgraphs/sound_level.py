"""How loud the received sound is, so that a user can set its level."""

import math

import numpy as np
from numpy.typing import NDArray

# A sample beyond this counts as clipped. The largest one of 8 bits is 0.996.
_CLIPPED = 0.99
# So many clipped samples are more than a click.
_MAX_CLIPPED = 100
# Below this, 16 bits leave the signal only a few steps.
_FAINT_DB = -60


class SoundLevel:
    """The peaks of a stream of sound. One thread may add to it while another reads it."""

    def __init__(self) -> None:
        self._peak = 0.0
        self._recent_peak = 0.0
        self._clipped = 0

    def add(self, samples: NDArray[np.float32]) -> None:
        """Take the next samples."""
        magnitudes = np.abs(samples[np.isfinite(samples)])
        peak = float(magnitudes.max(initial=0))
        self._peak = max(self._peak, peak)
        self._recent_peak = max(self._recent_peak, peak)
        self._clipped += int(np.count_nonzero(magnitudes > _CLIPPED))

    def reading(self) -> str:
        """The recent peak in words, as a meter shows it. It falls by 2 dB at each reading."""
        peak = self._recent_peak
        self._recent_peak *= 0.8
        return f"peak {_decibels(peak):.0f} dBFS" if peak else "silence"

    def summary(self) -> str:
        """The highest peak in a sentence, with advice if the level is wrong."""
        if not self._peak:
            return "The sound was pure silence: check that the input is right, and not muted"
        words = f"The sound peaked at {_decibels(self._peak):.0f} dBFS"
        if self._clipped > _MAX_CLIPPED:
            return f"{words}, and {self._clipped:,} samples were clipped: turn it down"
        return f"{words}: turn it up" if _decibels(self._peak) < _FAINT_DB else words


def _decibels(amplitude: float) -> int:
    return round(20 * math.log10(amplitude))
