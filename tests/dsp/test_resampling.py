"""Resampling and retuning, against tones whose values are known at any instant."""

import numpy as np
import pytest

from gr_pcm.dsp.oscillator import Oscillator
from gr_pcm.dsp.resampling import Downconverter, Resampler

# Input samples a symbol. The output has 4, and the signal is 0.75 symbol rates to either side.
RATES = [2.0, 2.5, 4.0, 20.48, 333.3, 2000.0]


def tone(frequency, times):
    return np.exp(2j * np.pi * frequency * times)


def downconverter(sps, frequency):
    return Downconverter(Resampler(sps / 4, 0.75 / sps), frequency)


def decibels(errors):
    return 10 * np.log10(np.mean(abs(errors[40:-40]) ** 2))


@pytest.mark.parametrize("sps", RATES)
def test_the_band_comes_through_with_no_delay(sps):
    for frequency in -0.75, 0.1, 0.6:
        converter = downconverter(sps, 0.1)
        outputs = converter.feed(tone(0.1 + frequency / sps, np.arange(int(40 * sps))))
        outputs = np.concatenate([outputs, converter.flush()])
        assert len(outputs) == pytest.approx(160, abs=1)
        assert decibels(outputs - tone(frequency, np.arange(len(outputs)) / 4)) < -60


@pytest.mark.parametrize("sps", [7.0, 20.48, 2000.0])
def test_all_that_would_fold_onto_the_band_is_rejected(sps):
    for frequency in np.geomspace(3.25, sps / 2, 12):
        outputs = downconverter(sps, -0.2).feed(tone(frequency / sps - 0.2, np.arange(30 * sps)))
        assert decibels(outputs) < -70


@pytest.mark.parametrize("sps", RATES)
def test_the_outputs_do_not_depend_on_the_cuts_and_nan_is_zero(sps):
    random = np.random.default_rng(0)
    stream = random.normal(size=2 * int(100 * sps)).view(complex)
    stream[random.integers(len(stream), size=len(stream) // 20)] *= 30
    stream[[3, 77]] = 0
    whole = downconverter(sps, 0.0123).feed(stream)
    stream[[3, 77]] = complex(np.nan, np.inf)
    converter = downconverter(sps, 0.0123)
    pieces = np.split(stream, np.sort([0, 1, 2, *random.integers(len(stream), size=60)]))
    assert np.array_equal(np.concatenate([converter.feed(piece) for piece in pieces]), whole)


@pytest.mark.parametrize("sps", [2.5, 20.48])
def test_impulses_are_blanked_and_a_sudden_start_is_not(sps):
    times = np.arange(3000)
    clean = tone(0.1, times) * (times >= 500)
    stream = clean.copy()
    stream[[100, 900, 907, 1500, 1501, 1502, 2047]] += 10
    outputs = downconverter(sps, 0.1).feed(stream)
    assert abs(outputs - downconverter(sps, 0.1).feed(clean)).max() < 1e-5
    half_way = np.argmax(outputs.real > 0.5) * sps / 4
    assert half_way == pytest.approx(499.5 + sps / 8, abs=sps / 8)


@pytest.mark.parametrize("sps", RATES)
def test_a_whole_signal_is_resampled_up_to_its_ends(sps):
    def pulses(symbols):
        return np.exp(-((symbols - 4) ** 2)) + 1j * np.exp(-((symbols - 26) ** 2))

    resampler = Resampler(4 / sps, 0.75 / 4, is_alone=True)
    length = int(40 * sps)
    outputs = resampler.resample(pulses(np.arange(120) / 4).astype(np.complex64), length)
    assert abs(outputs - pulses(np.arange(length) / sps)).max() < 1e-3


def test_the_oscillator_keeps_its_phase_after_years():
    samples = np.ones(1000, np.complex64)
    Oscillator(-3 / 1024).mix(samples, 2**55 + 5)
    assert abs(samples - tone(-3 / 1024, np.arange(5, 1005))).max() < 1e-6
