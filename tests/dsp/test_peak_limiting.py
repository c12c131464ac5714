"""The peak limiter on a Gaussian signal, such as OFDM is."""

import numpy as np
import pytest

from gr_pcm.dsp.peak_limiting import PeakLimiter

FREQUENCIES = np.fft.fftfreq(1 << 14)
WIDTH = 0.25


def gaussian_signal():
    """It has a power of 1, and fades in and out."""
    spectrum = np.random.default_rng(0).normal(size=2 * len(FREQUENCIES)).view(complex)
    signal = np.fft.ifft(spectrum * (abs(FREQUENCIES) < 0.45 * WIDTH))
    signal *= np.minimum(np.hanning(len(signal)) * 500, 1)
    return (signal / signal.std()).astype(np.complex64)


def pilots_of(signal):
    """Every eighth carrier."""
    return np.fft.ifft(np.fft.fft(signal) * (np.arange(len(signal)) % 8 == 0)).astype(np.complex64)


@pytest.mark.parametrize(("papr_db", "max_error_db"), [(3, -10), (5, -16), (8, -29)])
def test_peaks_fall_and_the_next_channel_stays_clean(papr_db, max_error_db):
    signal = gaussian_signal()
    limited = signal.copy()
    PeakLimiter(WIDTH).limit(limited, pilots_of(signal), 10 ** (papr_db / 20), len(signal))
    assert 20 * np.log10(abs(limited).max()) == pytest.approx(papr_db, abs=1e-4)
    assert np.mean(abs(limited) ** 2) == pytest.approx(1, abs=2e-3)
    assert 10 * np.log10(np.mean(abs(limited - signal) ** 2)) < max_error_db
    powers = abs(np.fft.fft(limited)) ** 2
    assert powers[abs(FREQUENCIES - WIDTH) < WIDTH / 2].sum() < 10**-3.5 * powers.sum()


def test_a_signal_within_the_limit_is_only_scaled():
    signal = gaussian_signal()
    limited = signal.copy()
    PeakLimiter(WIDTH).limit(limited, pilots_of(signal), 10, len(signal) / 4)
    assert np.allclose(limited, signal / 2, atol=1e-4)
