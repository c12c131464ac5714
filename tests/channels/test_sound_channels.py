"""The channels that the OFDM profiles are measured on do what they say, against closed forms."""

import numpy as np
import pytest
from scipy.signal import welch
from scipy.special import j0

import sound_channels as channels


def tone(hz, times, seconds=1.0):
    """A tone under a smooth window that lasts from 0 to `seconds`."""
    window = np.sin(np.pi * np.clip(times / seconds, 0, 1)) ** 2
    return window * np.exp(2j * np.pi * hz * times)


@pytest.mark.parametrize("sample_rate", [8000, 44100])
def test_audio_is_delayed_and_resampled_exactly(sample_rate):
    burst = tone(2900, np.arange(sample_rate) / sample_rate).real
    random = np.random.default_rng(0)
    audio = channels.heard(burst, 200, random, sample_rate=sample_rate, delay_s=0.12345, ppm=300)
    times = (np.arange(len(audio)) / sample_rate - 0.12345) * 1.0003
    assert abs(audio - tone(2900, times).real).max() < 1e-4


@pytest.mark.parametrize("sample_rate", [8000, 48000])
def test_the_snr_is_in_3_khz_and_the_tone_is_off_tune(sample_rate):
    burst = np.cos(2 * np.pi * 1000 * np.arange(8 * sample_rate) / sample_rate)
    random = np.random.default_rng(0)
    audio = channels.heard(burst, 3, random, sample_rate=sample_rate, off_tune_hz=-70)
    hz, density = welch(audio, sample_rate, nperseg=sample_rate)
    assert hz[density.argmax()] == 930
    assert 3000 * density[1200:3900].mean() == pytest.approx(0.5 / 10**0.3, rel=0.03)


def test_the_tilt_spans_the_voice_band_and_keeps_the_power():
    times = np.arange(8000) / 8000
    burst = (tone(300, times) + tone(3000, times)).real
    audio = channels.heard(burst, 200, np.random.default_rng(0), tilt_db=-6)
    low, high = (half.sum() for half in np.array_split(abs(np.fft.rfft(audio)) ** 2, 2))
    assert 10 * np.log10(high / low) == pytest.approx(-6, abs=0.02)
    assert np.sum(audio**2) == pytest.approx(np.sum(burst**2), rel=1e-3)


def test_two_equal_tones_have_a_papr_of_3_db():
    times = np.arange(8000) / 8000
    audio = np.cos(2 * np.pi * 1000 * times) + np.cos(2 * np.pi * 1100 * times)
    audio *= np.interp(times, [0, 0.01, 0.99, 1], [0, 1, 1, 0])
    assert channels.envelope_papr_db(audio) == pytest.approx(3.07, abs=0.05)


@pytest.mark.parametrize(
    ("draw", "lag", "correlation"),
    [
        (lambda random: channels.poor_paths(random, 8000), 2400, np.exp(-2 * (0.15 * np.pi) ** 2)),
        (channels.prefix_paths, 1600, j0(np.pi / 2)),
    ],
)
def test_paths_have_unit_power_and_their_doppler_spectrum(draw, lag, correlation):
    random = np.random.default_rng(0)
    gains = np.array([draw(random).gains(np.array([0, lag])) for _ in range(800)])
    assert np.mean(np.sum(abs(gains) ** 2, axis=1)) == pytest.approx(1, abs=0.07)
    products = np.sum(gains[..., 0] * gains[..., 1].conj(), axis=1)
    assert products.mean() == pytest.approx(correlation, abs=0.07)


def test_complex_samples_meet_the_response_that_the_paths_state():
    random = np.random.default_rng(0)
    paths = channels.prefix_paths(random)
    burst = np.exp(-2j * np.pi * 0.3 * np.arange(7000))
    samples = channels.radioed(burst, 200, random, delay=0, offset=0.01, paths=paths)
    times = np.arange(100, 6900)
    ratio = samples[times] / burst[times] / paths.response(times, [-0.3])[:, 0]
    ratio *= np.exp(-2j * np.pi * 0.01 * times)
    assert abs(ratio[0]) == pytest.approx(1, abs=0.01)
    assert abs(ratio - ratio[0]).max() < 0.01


def test_a_complex_sample_has_the_stated_snr():
    samples = channels.radioed(np.full(20000, 2.0), 10, np.random.default_rng(0), delay=0)
    assert np.var(samples[:20000]) == pytest.approx(0.4, rel=0.03)
