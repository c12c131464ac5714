"""The waveform on its own: symbols of no code go in, and come out with honest measurements."""

import numpy as np
import pytest

from gr_pcm.dsp.sample_buffer import SampleBuffer
from gr_pcm.waveforms.single_carrier.layout import STANDARD
from gr_pcm.waveforms.single_carrier.waveform import SingleCarrier
from impairments import impaired

WAVEFORM = SingleCarrier(4)
HEADER, PAYLOAD = np.split(
    np.exp(2j * np.pi * np.random.default_rng(0).random(8192)).astype(np.complex64), [192]
)


def detect(esn0_db, **faults):
    """The first detection of a burst that has crossed this channel, and a demodulator for it."""
    burst = WAVEFORM.modulate(HEADER, PAYLOAD, 1.0)
    random = np.random.default_rng(1)
    detector = WAVEFORM.detector()
    buffer = SampleBuffer(detector.oldest_needed)
    buffer.extend(impaired(burst, STANDARD.burst_symbols(len(PAYLOAD)), esn0_db, random, **faults))
    detection = detector.search(buffer)[0]
    end = detection.start + WAVEFORM.samples_needed(len(PAYLOAD))
    return detection, WAVEFORM.demodulator(buffer.between(detection.start, end), detection)


def mean_squared_error(estimates, sent):
    return np.mean(abs(estimates.symbols - sent) ** 2)


@pytest.mark.parametrize("delay", [100.0, 100.5, 100.8, 101.3, 101.6])
def test_a_detection_gives_the_time_to_a_fraction_of_a_sample(delay):
    detection, _ = detect(20, delay=delay, offset=0.03)
    assert detection.start + detection.instant == pytest.approx(delay + 6 * 4, abs=0.35)
    assert detection.frequency == pytest.approx(0.03, abs=2e-4)


@pytest.mark.parametrize("esn0_db", [5, 15, 25])
def test_symbols_are_unbiased_and_have_the_variance_that_is_given(esn0_db):
    _, demodulator = detect(esn0_db, offset=-0.02, ppm=50, gain_db=-17)
    estimates = demodulator.payload_estimates(HEADER, len(PAYLOAD), None)
    assert np.mean(estimates.symbols * PAYLOAD.conj()) == pytest.approx(1, abs=0.05)
    assert estimates.noise_var == pytest.approx(mean_squared_error(estimates, PAYLOAD), rel=0.12)
    assert estimates.esn0_db == pytest.approx(esn0_db, abs=0.6)
    assert estimates.frequency_offset == pytest.approx(-0.02 / 4, abs=1e-6)


def test_known_symbols_improve_the_estimates_of_the_others():
    _, demodulator = detect(20, phase_noise_deg=1.5)
    half_known = PAYLOAD.copy()
    half_known[1::2] = 0
    errors = [
        np.mean(
            abs(demodulator.payload_estimates(HEADER, len(PAYLOAD), known).symbols - PAYLOAD)[1::2]
            ** 2
        )
        for known in (None, half_known)
    ]
    without, with_known = np.subtract(errors, 0.01)  # What the noise itself does not explain.
    assert with_known < 0.85 * without


def test_the_last_estimate_of_a_header_is_equalised():
    _, demodulator = detect(25, echoes=[(2, 0.4)])
    errors = [mean_squared_error(one, HEADER) for one in demodulator.header_estimates()]
    assert errors[-1] < errors[0] / 5


def test_under_fading_each_symbol_has_its_own_variance():
    _, demodulator = detect(20, fading=lambda times: np.cos(times / 500) + 0.2j)
    estimates = demodulator.payload_estimates(HEADER, len(PAYLOAD), None)
    ratios = abs(estimates.symbols - PAYLOAD) ** 2 / estimates.noise_var
    is_faded = estimates.noise_var > 0.05
    assert 0.1 < is_faded.mean() < 0.5
    assert [ratios[is_faded].mean(), ratios[~is_faded].mean()] == pytest.approx([1, 1], abs=0.15)
