"""Each filter and estimator, on a signal whose truth is known."""

import numpy as np
import pytest

from gr_pcm.dsp.differential import DifferentialCorrelator
from gr_pcm.dsp.equaliser import equalise
from gr_pcm.dsp.frequency import frequency_shift, strongest_tone
from gr_pcm.dsp.gain_tracking import GainTracker
from gr_pcm.dsp.limiter import limit
from gr_pcm.dsp.root_raised_cosine import RootRaisedCosine
from gr_pcm.dsp.sample_buffer import SampleBuffer
from gr_pcm.dsp.timing import EARLY_LATE_OFFSET, timing_correction


def qpsk(count):
    return (1j ** np.random.default_rng(0).integers(0, 4, count)).astype(np.complex64)


def tone(frequency, count):
    return np.exp(2j * np.pi * frequency * np.arange(count))


@pytest.mark.parametrize("frequency", [-0.3017, 0.0009, 0.1234])
def test_a_tone_is_made_and_measured_between_the_bins(frequency):
    samples = np.ones(300, np.complex64)
    frequency_shift(samples, frequency)
    np.testing.assert_allclose(samples, tone(frequency, 300), atol=1e-6)
    found = strongest_tone(samples.astype(complex), 0.5)
    assert found.frequency == pytest.approx(frequency, abs=2e-5)  # A bin is 1e-3 wide.
    assert found.power == pytest.approx(300**2, rel=0.08)


def test_a_stronger_tone_beyond_the_limit_is_ignored():
    found = strongest_tone(tone(-0.05, 300) + 3 * tone(0.3, 300), 0.1)
    assert found.frequency == pytest.approx(-0.05, abs=1e-4)


@pytest.mark.parametrize("block_length", [5, 17])
def test_the_carrier_is_followed_between_pilots(block_length):
    sent, positions = qpsk(3000), np.arange(0, 3000, block_length)
    carrier = tone(-0.0013, 3000) * np.exp(1j + 0.4j * np.sin(np.arange(3000) / 300))
    received = (sent * carrier).astype(np.complex64)
    tracker = GainTracker(block_length, max_frequency=0.002)
    found = tracker.track(positions, received[positions], sent[positions]).values
    assert len(found) == positions[-1] + 1
    assert abs(found - carrier[: len(found)]).max() < 0.05


@pytest.mark.parametrize(("sps", "roll_off"), [(2, 0.35), (5, 0.5)])
def test_a_pulse_and_its_matched_filter_give_the_symbols_back(sps, roll_off):
    pulse, sent = RootRaisedCosine(sps, roll_off, half_span=8), qpsk(500)
    samples = np.pad(pulse.shape(sent), (0, 50))
    assert np.sum(abs(samples) ** 2) == pytest.approx(500 * sps, rel=0.01)
    assert abs(samples.view(np.float32)).max() <= pulse.peak_gain
    received = pulse.matched_filter(samples, sps * (8.0 + np.arange(500)))
    np.testing.assert_allclose(received, sent, atol=0.01)


@pytest.mark.parametrize(("delay", "stretch"), [(0.08, 0), (-0.08, 0), (0, 1e-4), (0.04, -1e-4)])
def test_one_step_finds_a_small_error_of_the_clock(delay, stretch):
    pulse, sent = RootRaisedCosine(4, 0.35, half_span=6), qpsk(1000)
    samples = np.pad(pulse.shape(sent), 50)
    positions = np.arange(1000)
    times = 6 + positions * (1 - stretch) - delay
    early, late = (
        pulse.matched_filter(samples, 50 + 4 * (times + offset))
        for offset in (-EARLY_LATE_OFFSET, EARLY_LATE_OFFSET)
    )
    found = timing_correction(positions, sent, early, late, 64.0, 0.0)
    assert found[0] == pytest.approx(delay, abs=0.01)
    assert found[1] == pytest.approx(stretch, abs=1.5e-5)


@pytest.mark.parametrize("count", [1, 4, 15, 40])
def test_the_tone_in_a_few_samples_is_that_of_their_periodogram(count):
    samples = (tone(-0.13, count) + 0.1 * qpsk(count)).astype(complex)
    powers = abs(np.fft.fft(samples, 2 ** (2 * count).bit_length())) ** 2
    found = strongest_tone(samples, max_frequency=0.5)
    assert found.power == pytest.approx(powers.max())
    assert count == 1 or found.frequency == pytest.approx(-0.13, abs=0.05 / count)


def test_the_equaliser_undoes_an_echo_between_the_known_symbols_too():
    sent, taps = qpsk(1000), 8
    received = np.convolve(sent, [2j, 0.6])[:1000]
    padded = np.pad(received, (taps - 1, 0)).astype(np.complex64)
    positions = np.arange(9, 1000, 10)
    found = equalise(padded, np.arange(taps), positions, sent[positions])
    np.testing.assert_allclose(found, sent, atol=0.005)


def test_a_sequence_is_found_at_any_frequency_and_gain_under_dc_and_a_tone():
    steps = np.random.default_rng(0).choice([-1, 1], 63)
    correlator = DifferentialCorrelator(steps)
    samples = qpsk(384)
    samples[100:228:2] = 1j ** np.cumsum([0, *steps])
    disturbed = samples * tone(0.04, 384) + 5 + 30 * tone(-0.1234, 384)
    phases = (1e-3 * disturbed).astype(np.complex64)
    limit(phases)
    scores = correlator.scores(phases)
    assert (len(scores), np.flatnonzero(scores > 0.5).tolist()) == (384 - 126, [100])


def test_a_buffer_numbers_samples_by_their_place_in_the_stream():
    stream, buffer = np.arange(5000) + 1j, SampleBuffer(start=-10)
    assert buffer.between(-10, 99).tolist() == [0] * 10
    for chunk in np.split(stream, [20, 21, 900, 950, 4000]):
        start = max(buffer.end - 7, 0)
        buffer.forget_before(start)
        buffer.extend(chunk)
        assert np.array_equal(buffer.between(start, 9999), stream[start : buffer.end])
    buffer.extend(np.array([np.nan, np.inf, 1e13 + 2j, 1e300]))
    assert buffer.between(5000, 5004).tolist() == [0, 0, 2j, 0]
