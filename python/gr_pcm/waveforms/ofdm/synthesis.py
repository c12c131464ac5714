"""A grid of cells as samples."""

import numpy as np
from scipy import fft

from ...dsp.arrays import Samples, Symbols
from .grid import OfdmFormat


def synthesise(grid: OfdmFormat, cells: Symbols, oversampling: int = 1) -> Samples:
    """The samples of some rows, with a mean power of 1. The last row's ramp comes on top.

    Each symbol goes on cyclically for the length of a ramp, and crosses over into the next along a
    raised cosine. That makes the spectrum fall off faster outside the band.
    """
    size = grid.size * oversampling
    prefix = grid.prefix * oversampling
    ramp = grid.ramp * oversampling
    spectra = np.zeros((len(cells), size), np.complex64)
    spectra[:, grid.carriers] = cells * np.float32(grid.used_carriers**-0.5)
    symbols = fft.ifft(spectra, norm="forward", overwrite_x=True)

    rising = np.sin(np.pi / 2 * (np.arange(ramp, dtype=np.float32) + 0.5) / ramp) ** 2
    rows = np.zeros((len(cells) + 1, prefix + size), np.complex64)
    rows[:-1, :prefix] = symbols[:, size - prefix :]
    rows[:-1, prefix:] = symbols
    rows[:-1, :ramp] *= rising
    rows[1:, :ramp] += symbols[:, :ramp] * (1 - rising)
    return rows.ravel()[: len(cells) * (prefix + size) + ramp]
